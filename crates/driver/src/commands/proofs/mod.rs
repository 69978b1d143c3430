//! Derivations as text, as LaTeX, and on a page beside the source and its translation.

mod html;
mod latex;

use graded_hir::core::Core;
use graded_hir::print::derivation::{Derivation, MAX_TERMS, Step, derive};

pub(crate) use html::page;
pub(crate) use latex::latex;

/// A longer term is truncated. The premises of its step still show its subterms.
const MAX_TERM_WIDTH: usize = 70;

fn too_large() -> String {
    format!("a derivation is shown for at most {MAX_TERMS} terms, with types of as many parts")
}

fn shortened(term: &str) -> String {
    match term.char_indices().nth(MAX_TERM_WIDTH) {
        Some((end, _)) => format!("{} …", term[..end].trim_end()),
        None => term.to_owned(),
    }
}

fn judgement(Step { context, term, ty, conditions, .. }: &Step, turnstile: &str) -> String {
    let conditions: String =
        conditions.iter().map(|condition| format!("    if {condition}")).collect();
    format!("{} {turnstile} {} : {ty}{conditions}", context.join(", "), shortened(term))
        .trim_start()
        .to_owned()
}

/// The derivation as an indented tree, with each conclusion before its premises.
pub(crate) fn text(core: &Core) -> String {
    let mut text = format!("{}:\n", core.signature.name);
    let Some(Derivation { steps, conclusions }) = derive(core) else {
        return format!("{text}{}\n", too_large());
    };
    let mut pending: Vec<(usize, String, &str)> =
        conclusions.iter().rev().map(|root| (*root, String::new(), "")).collect();
    while let Some((index, margin, branch)) = pending.pop() {
        let step = &steps[index];
        text += &format!("{margin}{branch}{}  {}\n", step.rule, judgement(step, "|-"));
        let margin = margin
            + if branch == "├ " {
                "│ "
            } else if branch.is_empty() {
                ""
            } else {
                "  "
            };
        let premises = step.premises.iter().rev().enumerate();
        pending.extend(premises.map(|(from_end, own)| {
            (*own, margin.clone(), if from_end == 0 { "└ " } else { "├ " })
        }));
    }
    text
}
