// Small grammars that several tests use.

export const SUMS = `Layout: /\\s+/
left 1; <E, Add[&a, &b]> -> <E, &a> \`+\` <E, &b>
<E, Word[&w]> -> <Name, &w>
Name ::= /[a-z😀]+/
`;

export const AMBIGUOUS = "<S, Add[&a, &b]> -> <S, &a> '+' <S, &b>\n<S, N> -> 'n'\n";

/** It counts up for ever, and takes hardly any memory to do so. */
export const ENDLESS = `Start: Count['0']
Import: Numbers
<Count[&n], #> -> <Add[&n, '1'], &m> <Count[&m]>
<Count['never'], #> -> 'x'
`;
