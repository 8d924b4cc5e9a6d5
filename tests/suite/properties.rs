//! Properties, coverage and their reports.
