//! The grammar of Lua, against its compiler.
