//! Writes patterns.

use graded_syntax::ast::{Literal, Nodes, Pattern, PatternId, WordId};
use graded_syntax::print;
use smol_str::{SmolStr, ToSmolStr};

use super::TypeWriter;
use crate::Signature;
use crate::types::data::{Head, Patterns};
use crate::types::primitive::Constant;

pub(super) fn literal(nodes: &mut Nodes, constant: &Constant) -> Literal {
    let text = constant.to_smolstr();
    let digits = text.strip_prefix('-');
    Literal {
        is_negative: digits.is_some(),
        word: nodes.add(digits.map_or_else(|| text.clone(), SmolStr::new)),
    }
}

/// Turns patterns in prefix order into one tree for each scrutinee. `names` has the name of each
/// variable, or is empty to write them all as `_`. `existentials` has the name of each existential variable
/// that needs one.
pub(super) fn trees(
    writer: &mut TypeWriter<'_>,
    patterns: &Patterns,
    mut names: Vec<WordId>,
    mut existentials: Vec<Option<WordId>>,
) -> Vec<PatternId> {
    // Going from the right, a head's subpatterns are already on the stack, with the first on top.
    let mut done: Vec<PatternId> = Vec::new();
    for head in patterns.iter().rev() {
        let mut parts = done.split_off(done.len() - head.as_ref().map_or(0, Head::arity));
        parts.reverse();
        let pattern = match head {
            None => Pattern::Variable(
                names.pop().unwrap_or_else(|| writer.word(&SmolStr::new_static("_"))),
            ),
            Some(Head::Boxed) => Pattern::Boxed(parts[0]),
            Some(Head::Packed) => Pattern::Packed(
                existentials.pop().flatten().unwrap_or_else(|| writer.word(&"_".into())),
                parts[0],
            ),
            Some(Head::Unit) => Pattern::Unit,
            Some(Head::Pair) => Pattern::Pair(parts[0], parts[1]),
            Some(Head::Inject(side)) => Pattern::Inject(*side, parts[0]),
            Some(Head::Data(constructor)) => {
                let sources = constructor.variant().sources.iter().flatten();
                let mut variables = Vec::from_iter(
                    sources
                        .rev()
                        .map(|own| own.is_none().then(|| existentials.pop()?).flatten())
                        .skip_while(Option::is_none),
                );
                variables.reverse();
                let variables = variables
                    .into_iter()
                    .map(|own| own.unwrap_or_else(|| writer.word(&"_".into())))
                    .collect();
                Pattern::Construct(writer.constructor(constructor), variables, parts.into())
            }
            Some(Head::Constant(constant)) => {
                Pattern::Literal(literal(&mut writer.nodes, constant))
            }
        };
        done.push(writer.nodes.add(pattern));
    }
    done.reverse();
    done
}

/// The patterns as text, with `_` for each variable.
pub(crate) fn show_patterns(signature: &Signature, patterns: &Patterns, columns: usize) -> String {
    let mut writer = TypeWriter::for_signature(signature);
    let trees = trees(&mut writer, patterns, Vec::new(), Vec::new());
    trees
        .iter()
        .map(|tree| print::pattern(&writer.nodes, *tree, columns > 1))
        .collect::<Vec<_>>()
        .join(" ")
}
