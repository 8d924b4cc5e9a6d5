//! Parses a Lua file with tree-sitter, and prints how many nodes its tree has.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = std::fs::read(std::env::args().nth(1).ok_or("name a Lua file")?)?;
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_lua::LANGUAGE.into()).map_err(|error| error.to_string())?;
    let tree = parser.parse(&text, None).ok_or("the parse was cut short")?;
    println!("{}", tree.root_node().descendant_count());
    // `rag` leaves its tree to the system too.
    std::mem::forget(tree);
    Ok(())
}
