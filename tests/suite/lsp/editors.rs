//! Real editors, and their parts.

use std::path::Path;
use std::process::Command;

use crate::support::Folder;

/// Runs a session, which is what a user does with Neovim's own commands. Each step waits for its effect.
const DRIVER: &str = r#"
local function await(what, is_done)
  assert(vim.wait(300000, is_done, 10), what)
end
local function shown(text)
  local has_text = function(diagnostic) return diagnostic.message:find(text, 1, true) ~= nil end
  return vim.tbl_filter(has_text, vim.diagnostic.get(0))[1]
end
local function line(number)
  return vim.fn.getline(number)
end
local function go(number, text)
  vim.fn.cursor(number, line(number):find(text, 1, true))
end

SESSION

local is_fine, cause = pcall(session)
io.stderr:write(tostring(cause))
vim.cmd(is_fine and "qall!" or "cquit")
"#;

const GRAMMARS: &str = r#"
local function session()
  vim.cmd("edit main.rag")
  await("a warning", function() return shown("did you mean Word?") ~= nil end)
  assert(shown("did you mean Word?").col == line(3):find("Wrod") - 1, "its column")

  vim.cmd("3s/Wrod/Word/")
  await("a failing test", function() return shown("expected 'hi', found 'n'") ~= nil end)
  assert(shown("test failed").lnum == 3, "its line")

  go(3, "Word")
  vim.lsp.buf.rename("Letters")
  await("a new name", function() return line(3):find("Letters") ~= nil end)
  vim.cmd("wall")

  go(3, "Star")
  vim.lsp.buf.definition()
  await("a library", function() return #vim.fn.getqflist() > 0 end)
  vim.cmd("cfirst")
  assert(line("."):find("<Star[", 1, true) and vim.bo.readonly, "a read-only definition")

  local first = vim.lsp.get_active_clients()[1].id
  vim.lsp.stop_client(first)
  await("the server's end", function() return vim.lsp.get_client_by_id(first) == nil end)
  vim.fn.writefile({ "<S, #> -> <Missing>" }, "later.rag")
  vim.cmd("edit later.rag")
  await("another server", function() return shown("Missing is run") ~= nil end)
end
"#;

const PROTO: &str = r#"
local function session()
  vim.cmd("edit shop.proto")
  await("two errors", function() return #vim.diagnostic.get(0) == 2 end)
  for message, place in pairs({ ["is not defined"] = { 3, "Itme" }, ["is taken by"] = { 4, "1" } }) do
    local error, start = shown(message), line(place[1]):find(place[2], 1, true) - 1
    assert(error.lnum == place[1] - 1 and error.col == start and error.end_col == start + #place[2], message)
  end
  vim.cmd("3s/Itme/Item/")
  await("one error", function() return #vim.diagnostic.get(0) == 1 end)
  vim.cmd("4s/1/2/")
  await("no error", function() return #vim.diagnostic.get(0) == 0 end)
end
"#;

fn run(command: &mut Command) {
    let output = command.output().unwrap();
    let report = [output.stdout, output.stderr].concat();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&report));
}

/// Runs `session` among `files`, with the lines that `page` of the manual has for Neovim.
fn neovim(page: &str, session: &str, files: &[(&str, &str)]) -> Folder {
    let manual = std::fs::read_to_string(page).unwrap();
    let (setup, _) = manual.split_once("```lua\n").unwrap().1.split_once("```").unwrap();
    let session = DRIVER.replace("SESSION", session);
    let folder = Folder::with(&[files, &[("init.lua", setup), ("session.lua", &session)]].concat());
    let binaries = Path::new(env!("CARGO_BIN_EXE_rag")).parent().unwrap();
    let mut neovim = Command::new("nvim");
    neovim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile session.lua"]);
    neovim.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    for place in ["CACHE", "CONFIG", "DATA", "STATE"] {
        neovim.env(format!("XDG_{place}_HOME"), folder.path(".home"));
    }
    run(neovim.current_dir(folder.path("")));
    folder
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_shows_the_errors_of_a_grammars_own_language_until_they_are_mended() {
    let grammar = std::fs::read_to_string("grammars/languages/proto3.rag").unwrap();
    let shop = "syntax = \"proto3\";\nmessage Order {\n  Itme item = 1;\n  bool paid = 1;\n}\nmessage Item {}\n";
    neovim("docs/errors.md", PROTO, &[("proto3.rag", &grammar), ("shop.proto", shop)]);
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_works_with_the_lines_in_the_manual() {
    let main = "Import: 'part.rag'\nImport: Combinators\n<S, #> -> '😀' <Wrod> <Star['!']>\nAccept: '😀no'\n";
    let part = "<Word, #> -> 'hi'\r\n";
    let folder = neovim("docs/editing.md", GRAMMARS, &[("main.rag", main), ("part.rag", part)]);
    let saved = |name| std::fs::read_to_string(folder.path(name)).unwrap();
    assert_eq!(saved("main.rag"), main.replace("Wrod", "Letters"));
    assert_eq!(saved("part.rag"), part.replace("Word", "Letters"));
}

#[test]
#[ignore = "needs Node.js and the packages in editors/vscode"]
fn the_textmate_grammar_gives_each_lexeme_its_scope() {
    run(Command::new("npm").arg("test").current_dir("editors/vscode"));
}
