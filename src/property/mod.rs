//! `Always:`, `Never:` and `Unique:`.
