//! Tokens, layout, lookahead, wildcards and names of rules.
