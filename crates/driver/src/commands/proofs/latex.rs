//! Derivations for `mathpartir`. A tree that would not fit a page is cut into named parts.

use graded_hir::core::Core;
use graded_hir::print::derivation::{Derivation, Step, derive};

use super::{judgement, shortened, too_large};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper, landscape, margin=15mm]{geometry}
\usepackage{mathpartir}
\newcommand{\code}[1]{\mbox{\footnotesize\ttfamily\frenchspacing #1}}
\begin{document}
";

/// A derivation wider than this many characters, or taller than `MAX_HEIGHT` steps, is split.
const MAX_WIDTH: usize = 150;
const MAX_HEIGHT: usize = 9;
const GAP: usize = 14;

const GREEK: [&str; 25] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "mathit{o}",
    "pi",
    "rho",
    "varsigma",
    "sigma",
    "tau",
    "upsilon",
    "varphi",
    "chi",
    "psi",
    "omega",
];

/// Escapes text for TeX. A character that `pdflatex` lacks is written as `<U+XXXX>`.
fn code(text: &str) -> String {
    let escape = |letter: char| match letter {
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' | '-' => {
            format!(r"\symbol{{{}}}", letter as u32)
        }
        '\'' => r"\symbol{13}".to_owned(),
        '…' => r"\ldots{}".to_owned(),
        'α'..='ω' => format!(r"\ensuremath{{\{}}}", GREEK[letter as usize - 'α' as usize]),
        ' '..='~' | 'À'..='Ï' | 'Ñ'..='Ö' | 'Ø'..='Ý' | 'ß'..='ï' | 'ñ'..='ö' | 'ø'..='ý' => {
            letter.to_string()
        }
        _ => format!("<U+{:04X}>", letter as u32),
    };
    format!(r"\code{{{}}}", text.chars().map(escape).collect::<String>())
}

struct Part {
    latex: String,
    width: usize,
    height: usize,
}

fn conclusion(Step { context, term, ty, .. }: &Step, width: usize) -> String {
    let sequent = format!(r"\vdash {} : {}", code(&shortened(term)), code(ty));
    let assumptions: Vec<String> = context.iter().map(|assumption| code(assumption)).collect();
    // `mathpartir` may break a line at each `\\`.
    match width > MAX_WIDTH && !context.is_empty() {
        true => format!(r"{} \\ {sequent}", assumptions.join(r", \\ ")),
        false => format!("{} {sequent}", assumptions.join(r",\ ")),
    }
}

/// The formulas that show one derivation: its conclusions, then the named subtrees split off them.
fn displays(Derivation { steps, conclusions }: &Derivation) -> Vec<String> {
    let (mut parts, mut named): (Vec<Option<Part>>, Vec<String>) = Default::default();
    for step in steps {
        let mut premises: Vec<Part> =
            step.premises.iter().filter_map(|own| parts[*own].take()).collect();
        let total = |premises: &[Part]| premises.iter().map(|own| own.width + GAP).sum::<usize>();
        while (total(&premises) > MAX_WIDTH || premises.iter().any(|own| own.height >= MAX_HEIGHT))
            && let Some(largest) = premises
                .iter_mut()
                .filter(|own| own.height > 0)
                .max_by_key(|own| (own.height >= MAX_HEIGHT, own.width))
        {
            let name = format!(r"\mathcal{{D}}_{{{}}}", named.len() + 1);
            let cut = std::mem::replace(largest, Part { latex: name.clone(), width: 3, height: 0 });
            named.push(format!("{name} = {}", cut.latex));
        }
        let above = premises
            .iter()
            .map(|own| own.latex.clone())
            .chain(step.conditions.iter().map(|own| code(own)));
        let (above, width) =
            (above.collect::<Vec<_>>().join(" \\\\\n"), judgement(step, "|-").chars().count());
        parts.push(Some(Part {
            latex: format!(
                "\\inferrule*[right={}]\n{{{above} }}\n{{{}}}",
                step.rule,
                conclusion(step, width)
            ),
            width: width.max(total(&premises)),
            height: 1 + premises.iter().map(|own| own.height).max().unwrap_or(0),
        }));
    }
    let roots = conclusions.iter().filter_map(|root| parts[*root].take()).map(|root| root.latex);
    roots.chain(named.into_iter().rev()).collect()
}

pub(crate) fn latex<'a>(cores: impl Iterator<Item = &'a Core>) -> String {
    let mut text = PREAMBLE.to_owned();
    for core in cores {
        text += &format!("\n\\section*{{{}}}\n", code(&core.signature.name.text));
        match derive(core) {
            Some(derivation) => text.extend(
                displays(&derivation)
                    .iter()
                    .map(|own| format!("\\begin{{mathpar}}\n{own}\n\\end{{mathpar}}\n")),
            ),
            None => text += &format!("{}.\n", too_large()),
        }
    }
    text + "\\null\n\\end{document}\n"
}
