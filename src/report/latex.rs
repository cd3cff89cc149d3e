//! Any text as ASCII that pdfLaTeX sets with no further package.

use super::escape::plain;
use unicode_normalization::UnicodeNormalization;

/// Characters, each followed by its command in mathematics.
const MATHEMATICS: &str = r"α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta
θ\theta ϑ\vartheta ι\iota κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi οo π\pi ϖ\varpi ρ\rho ϱ\varrho
σ\sigma ς\varsigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega Γ\Gamma Δ\Delta ∆\Delta
Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO
ΡP ΤT ΧX ℓ\ell −- ≤\le ≥\ge ≠\ne ≈\approx ≡\equiv ∼\sim ≪\ll ≫\gg ∞\infty →\to ←\leftarrow
↦\mapsto ⇒\Rightarrow ⇀\rightharpoonup ↓\downarrow ↑\uparrow ‖\| ∥\| √\surd ∈\in ∉\notin
⊂\subset ⊆\subseteq ∩\cap ∪\cup ∅\emptyset ∇\nabla ∂\partial ∑\sum ∏\prod ∫\int ±\pm ×\times
÷\div ·\cdot ⋅\cdot ∘\circ ∗* ⊥\perp ⊗\otimes ⊕\oplus ⟨\langle ⟩\rangle ∀\forall ∃\exists ′'
°^\circ †\dagger •\bullet ⁄/ ℝ\mathbf{R} ℕ\mathbf{N} ℤ\mathbf{Z} ℂ\mathbf{C} << >> ||";
/// The same in text.
const TEXT: &str = r"ß\ss ø\o Ø\O ł\l Ł\L æ\ae Æ\AE œ\oe Œ\OE ı\i đd ĐD –-- —--- ‐- ‑- ‘` ’' “`` ”'' …\ldots §\S
\\textbackslash ~\textasciitilde ^\textasciicircum";
/// Combining accents, each with the letter of its command.
const ACCENTS: [(char, char); 14] = [
    ('\u{300}', '`'),
    ('\u{301}', '\''),
    ('\u{302}', '^'),
    ('\u{303}', '~'),
    ('\u{304}', '='),
    ('\u{306}', 'u'),
    ('\u{307}', '.'),
    ('\u{308}', '"'),
    ('\u{30a}', 'r'),
    ('\u{30b}', 'H'),
    ('\u{30c}', 'v'),
    ('\u{323}', 'd'),
    ('\u{327}', 'c'),
    ('\u{328}', 'c'),
];

/// Further accents on one letter are dropped, since TeX nests groups only so deep.
const MOST_ACCENTS: usize = 4;

/// Whether this command sets a Greek letter.
pub(super) fn is_greek(name: &str) -> bool {
    MATHEMATICS.split_whitespace().any(|entry| {
        entry.split_once('\\').is_some_and(|(letter, command)| {
            command == name && letter.chars().all(|c| ('Α'..='ϵ').contains(&c))
        })
    })
}

fn command(table: &'static str, c: char) -> Option<&'static str> {
    table
        .split_whitespace()
        .find_map(|entry| entry.strip_prefix(c))
}

/// `_` or `^` for a lowered or a raised character.
fn script(c: char) -> Option<char> {
    match c {
        '₀'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ' => Some('_'),
        '²' | '³' | '¹' | '⁰'..='ⁿ' | 'ᴬ'..='ᵡ' | 'ʰ'..='ʸ' | 'ˡ'..='ˣ' => Some('^'),
        _ => None,
    }
}

fn character(c: char) -> String {
    let simpler: String = std::iter::once(c).nfkc().collect();
    match (c, command(TEXT, c), command(MATHEMATICS, c), script(c)) {
        ('&' | '%' | '$' | '#' | '_' | '{' | '}', ..) => format!("\\{c}"),
        // At the start of a row these would belong to the line break before it.
        ('[' | ']' | '*', ..) => format!("{{{c}}}"),
        (_, Some(text), ..) if text.starts_with('\\') => format!("{text}{{}}"),
        (_, Some(text), ..) => text.into(),
        (_, _, Some(symbol), _) => format!("${symbol}$"),
        _ if c.is_ascii() => c.into(),
        (.., Some(mark)) if simpler.is_ascii() => format!("${mark}{simpler}$"),
        (.., Some(mark)) => match simpler
            .chars()
            .next()
            .and_then(|base| command(MATHEMATICS, base))
        {
            Some(symbol) => format!("${mark}{{{symbol}}}$"),
            None => code_point(c),
        },
        _ if !simpler.starts_with(c) => text(&simpler),
        _ => code_point(c),
    }
}

fn code_point(c: char) -> String {
    format!("\\texttt{{U+{:04X}}}", u32::from(c))
}

/// A character that pdfLaTeX cannot set is shown by its code point.
pub(super) fn text(text: &str) -> String {
    let mut pieces: Vec<String> = Vec::new();
    for whole in plain(text).chars() {
        let is_known = command(MATHEMATICS, whole).is_some();
        let parts: String = if is_known {
            whole.into()
        } else {
            std::iter::once(whole).nfd().collect()
        };
        for c in parts.chars() {
            match (
                ACCENTS.iter().find(|(accent, _)| *accent == c),
                pieces.last_mut(),
            ) {
                (Some(_), Some(base)) if base.matches('{').count() >= MOST_ACCENTS => {}
                (Some((_, letter)), Some(base)) => *base = format!("\\{letter}{{{base}}}"),
                _ => pieces.push(character(c)),
            }
        }
    }
    pieces.concat()
}

/// A label, as text and as LaTeX.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub(super) plain: String,
    pub(super) latex: String,
}

impl Label {
    pub(super) fn new(plain: &str, latex: &str) -> Self {
        Self {
            plain: super::escape::plain(plain),
            latex: latex.into(),
        }
    }

    pub(super) fn of(label: &str) -> Self {
        Self::new(label, &text(label))
    }

    /// The labels one after another, with commas.
    pub(super) fn list(labels: impl IntoIterator<Item = Self>) -> Self {
        let (plain, latex): (Vec<_>, Vec<_>) = labels
            .into_iter()
            .map(|label| (label.plain, label.latex))
            .unzip();
        Self {
            plain: plain.join(", "),
            latex: latex.join(", "),
        }
    }

    /// A swept name, which is set as a Greek letter if it spells one.
    pub(super) fn of_name(name: &str) -> Self {
        match name {
            _ if is_greek(name) => Self::new(name, &format!("$\\{name}$")),
            _ if name.len() == 1 && name != "_" => Self::new(name, &format!("${name}$")),
            _ => Self::of(name),
        }
    }

    /// This name, with its value.
    pub(super) fn with_value(&self, value: &str) -> Self {
        let power = value
            .strip_prefix("1e")
            .and_then(|power| power.parse::<i32>().ok());
        let latex = power.map_or_else(|| text(value), |power| format!("$10^{{{power}}}$"));
        Self::new(
            &format!("{} = {value}", self.plain),
            &format!("{} = {latex}", self.latex),
        )
    }
}
