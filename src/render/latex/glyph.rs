//! Any character, in ASCII that compiles with pdflatex's own fonts.

use std::borrow::Cow;

use crate::algebra::Role;
use crate::render::line::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Font {
    Math,
    Teletype,
    Italic,
    Roman,
    Sans,
    MathItalic,
}

pub(super) struct Glyph {
    pub source: Cow<'static, str>,
    pub font: Font,
    /// At least the points that it takes in 10-point Computer Modern.
    pub width: f32,
}

const TELETYPE_WIDTH: f32 = 5.25;
/// The widest of the symbols but for the dots, which is a bold arrow.
const SYMBOL_WIDTH: f32 = 12.0;
/// That of the dots, and of a long arrow.
const DOTS_WIDTH: f32 = 18.0;

/// Letters that an accent makes: the accent's command, the letters, and what each is made from.
const ACCENTED: [(&str, &str, &str); 8] = [
    ("`", "àèòùÀÈÌÒÙ", "aeouAEIOU"),
    ("'", "áéóúýćńśźÁÉÍÓÚÝ", "aeouycnszAEIOUY"),
    ("^", "âêôûÂÊÎÔÛ", "aeouAEIOU"),
    ("\"", "äëöüÿÄËÏÖÜ", "aeouyAEIOU"),
    ("~", "ãñõÃÑÕ", "anoANO"),
    ("c", "çşÇŞ", "csCS"),
    ("v", "čěňřšžČĚŇŘŠŽ", "cenrszCENRSZ"),
    ("=", "āēōūĀĒĪŌŪ", "aeouAEIOU"),
];

/// Other letters of the text fonts, each followed by its command without the backslash.
const LETTERS: &str = r#"ßss æae ÆAE œoe ŒOE øo ØO ıi ì`\i í'\i î^\i ï"\i"#;

/// Symbols of the math fonts, in the same form.
const SYMBOLS: &str = "\
    ¬lnot ∧wedge ∨vee ⊤top ⊥bot ⊢vdash ⊣dashv ⊨models ∀forall ∃exists ∅emptyset ∈in ∉notin ∩cap \
    ∪cup ⊂subset ⊃supset ⊆subseteq ⊇supseteq ≠neq ≤leq ≥geq ≡equiv ≈approx ∼sim ×times ÷div ±pm \
    ·cdot ∘circ •bullet ⊕oplus ⊗otimes ∞infty ∂partial ∇nabla √surd ∑Sigma ∏Pi …ldots →rightarrow \
    ←leftarrow ↔leftrightarrow ⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow ↦mapsto ↑uparrow ↓downarrow \
    ⇓Downarrow ⟨langle ⟩rangle ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil αalpha βbeta γgamma δdelta εvarepsilon \
    ϵepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho σsigma ςvarsigma τtau \
    υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon \
    ΦPhi ΨPsi ΩOmega ⟶longrightarrow ⟵longleftarrow ⟹Longrightarrow ⟼longmapsto ⇑Uparrow \
    ↪hookrightarrow ⇀rightharpoonup ≺prec ≼preceq ⪯preceq ≻succ ⊑sqsubseteq ⊒sqsupseteq ⊔sqcup ⊓sqcap ⊎uplus \
    ∖setminus ≅cong ≃simeq ∗ast ⋆star ▷triangleright ◁triangleleft ⋄diamond ∣mid ∥parallel ℓell ′prime \
    ∋ni ⊙odot †dagger ϑvartheta";

fn command(table: &'static str, c: char) -> Option<&'static str> {
    table.split(' ').find_map(|entry| entry.strip_prefix(c))
}

fn accented(c: char) -> Option<String> {
    ACCENTED.iter().find_map(|(accent, letters, bases)| {
        let (_, base) = letters.chars().zip(bases.chars()).find(|&(letter, _)| letter == c)?;
        Some(format!(r"\{accent}{{{base}}}"))
    })
}

pub(super) fn of_cell(&(role, c): &Cell) -> Glyph {
    let (source, width) = match (role, c) {
        (Role::Terminal, _) => return of(c, Font::Teletype),
        (Role::Operator, _) => return of(c, Font::Italic),
        (Role::Shown | Role::Variable, _) => return mathematical(c, role == Role::Variable),
        (_, '⟨') => (r"\langle ".into(), 3.9),
        (_, '⟩') => (r"\rangle ".into(), 3.9),
        (_, 'λ') => (r"\lambda ".into(), 5.9),
        (_, ' ') => (r"\,".into(), 1.7),
        (_, '?') => (r"\,?\,".into(), 8.1),
        (_, '⇒') => (r"\Rightarrow ".into(), 15.6),
        (_, '…') => return symbol(c, Font::Math),
        (_, ',') => (",".into(), 4.5),
        (_, '#') => (r"\#".into(), 8.4),
        (_, '(' | ')') => (c.to_string().into(), 3.9),
        _ => (c.to_string().into(), 2.8),
    };
    Glyph { source, font: Font::Math, width }
}

/// `c` as a formula has it: a variable in italics, another word without serifs, and a sign with no space of its own.
fn mathematical(c: char, is_variable: bool) -> Glyph {
    let (source, width) = match c {
        'a'..='z' | 'A'..='Z' if is_variable => {
            return Glyph { font: Font::MathItalic, ..of(c, Font::Italic) };
        }
        'a'..='z' | 'A'..='Z' => return of(c, Font::Sans),
        '0'..='9' => (c.to_string(), 5.0),
        '₀'..='₉' => (format!("{{}}_{{{}}}", u32::from(c) - u32::from('₀')), 5.0),
        '\'' => ("{}'".to_owned(), 3.2),
        ' ' => (r"\;".to_owned(), 2.9),
        '{' | '}' => (format!(r"\{c}"), 5.0),
        '\\' => (r"{\backslash}".to_owned(), 5.0),
        '(' | ')' | '[' | ']' | ',' | '.' | ':' | ';' | '!' | '|' => (format!("{{{c}}}"), 3.9),
        '+' | '-' | '*' | '/' | '=' | '<' | '>' | '?' | '@' => (format!("{{{c}}}"), 7.8),
        _ => return of(c, Font::Sans),
    };
    Glyph { source: source.into(), font: Font::Math, width }
}

/// `c` in the text font `font` if that has it, else as a symbol, and else as its escape `\u{…}`.
pub(super) fn of(c: char, font: Font) -> Glyph {
    let width = match font {
        Font::Teletype => TELETYPE_WIDTH,
        _ if "MWÆŒ".contains(c) => 10.5,
        _ if c.is_uppercase() || "mwæœ@+=".contains(c) => 8.5,
        _ if " ,.:il".contains(c) => 3.4,
        _ if "cerst".contains(c) => 4.7,
        _ => 5.6,
    };
    let glyph = |source: String| Glyph { source: source.into(), font, width };
    match c {
        // This is the font's visible space.
        ' ' if font == Font::Teletype => glyph(r"\symbol{32}".to_owned()),
        '_' if font != Font::Teletype => glyph(r"\_".to_owned()),
        '\\' | '{' | '}' | '$' | '%' | '_' | '^' | '&' | '#' | '~' | '"' => {
            Glyph { font: Font::Teletype, ..glyph(format!(r"\symbol{{{}}}", u32::from(c))) }
        }
        // The character itself would be an opening quote.
        '`' => Glyph { source: r"\`{}".into(), font: Font::Teletype, width: TELETYPE_WIDTH },
        // The other fonts have ¡, ¿ and a dash in the places of these.
        '<' | '>' | '|' if font != Font::Teletype => of(c, Font::Teletype),
        // Braces keep these out of ligatures, such as the one that makes a dash of --.
        '\'' | '-' | '<' | '>' | ',' if font == Font::Teletype => glyph(format!("{{{c}}}")),
        ' '..='~' => glyph(c.to_string()),
        _ => {
            let letter = || command(LETTERS, c).map(|letter| format!(r"{{\{letter}}}"));
            accented(c).or_else(letter).map_or_else(|| symbol(c, font), glyph)
        }
    }
}

fn symbol(c: char, font: Font) -> Glyph {
    let Some(name) = command(SYMBOLS, c) else {
        let code = format!("{:x}", u32::from(c));
        let source = format!(r"\symbol{{92}}u\symbol{{123}}{code}\symbol{{125}}").into();
        let width = (code.len() + 4) as f32 * TELETYPE_WIDTH;
        return Glyph { source, font: Font::Teletype, width };
    };
    // Bold tells the terminals λ, ⟨ and ⇒ from the notation's own.
    let source = match font {
        Font::Teletype => format!(r"{{\boldsymbol{{\{name}}}}}"),
        _ => format!(r"{{\{name}}}"),
    };
    let width = if "…⟶⟵⟹⟼".contains(c) { DOTS_WIDTH } else { SYMBOL_WIDTH };
    Glyph { source: source.into(), font: Font::Math, width }
}

/// How many of `widths`, from the first, fit in `room`.
pub(super) fn fitting(widths: impl Iterator<Item = f32>, mut room: f32) -> usize {
    let fits = |width: &f32| {
        room -= width;
        room >= 0.0
    };
    widths.take_while(fits).count()
}
