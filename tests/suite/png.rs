//! The grammar of PNG files.
