//! From the typed core back to source trees, for people to read and for `check` to accept.

mod names;
mod terms;
mod types;

use std::sync::Arc;

use graded_grades::{Solution, solve};
use graded_syntax::ast::{self, Item, Tree};
use graded_syntax::print;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub use terms::Detail;
pub use types::TypeWriter;

use crate::core::{Core, Term};
use crate::lower::{self, Resolution, Scope};
use crate::{Features, Inference, Role, Signature, infer};
use terms::TermWriter;

/// The signature or `assume` line of a definition.
pub fn signature(signature: &Signature) -> Tree {
    let mut writer = TypeWriter::for_signature(signature);
    let declaration = writer.declaration();
    let item = match signature.role {
        Role::Assumed => Item::Assume(declaration),
        _ => Item::Signature(declaration),
    };
    Tree { item, nodes: writer.nodes }
}

/// The body of a definition, or the whole of a judgement.
pub fn body(core: &Core, detail: Detail) -> Tree {
    let mut writer = TermWriter::new(core, detail);
    let context: Box<[ast::Assumption]> = core.context().map(|l| writer.assumption(l)).collect();
    let (term, equals) = (writer.root(core.root), core.equals.map(|right| writer.root(right)));
    let mut writer = writer.into_types();
    let item = match core.signature.role {
        role if role.is_sequent() => {
            Item::Judgement { declaration: writer.declaration(), context, term, equals }
        }
        _ => Item::Body { name: writer.word(&core.signature.name), term },
    };
    Tree { item, nodes: writer.nodes }
}

/// The body alone, on one line and with no annotations.
pub fn show(core: &Core) -> String {
    let mut writer = TermWriter::new(core, Detail::Bare);
    let term = writer.root(core.root);
    print::term(&writer.into_types().nodes, term)
}

/// A tree that inference accepts, and what it found.
pub struct Checkable {
    pub tree: Tree,
    pub inference: Inference,
    pub solution: Solution,
}

/// The body with the fewest annotations at which inference accepts it, if there is such a level.
pub fn checkable_body(core: &Core) -> Option<Checkable> {
    let globals = core.terms.values().filter_map(|term| match term {
        Term::Global(signature, _) => Some((&signature.name, signature)),
        _ => None,
    });
    let scope = Mentioned(globals.collect());
    let accepted = |tree: Tree| {
        let body = lower::body(&tree, core.language, &core.signature, &scope, None).value?;
        let inference = Some(infer(&body)).filter(Inference::has_only_grades_left)?;
        let solution = solve(&inference.problem);
        solution.failures.is_empty().then_some(Checkable { tree, inference, solution })
    };
    [Detail::Bare, Detail::Quantifiers, Detail::Grades, Detail::Everything]
        .into_iter()
        .filter(|detail| *detail != Detail::Quantifiers || core.language.has(Features::FORALL))
        .map(|detail| body(core, detail))
        .find_map(accepted)
}

/// The definitions that a core refers to.
struct Mentioned<'a>(FxHashMap<&'a SmolStr, &'a Arc<Signature>>);

impl Scope for Mentioned<'_> {
    fn value(&self, name: &SmolStr) -> Resolution {
        self.0.get(name).map_or(Resolution::Unknown, |found| Resolution::Found(Arc::clone(found)))
    }

    fn has_type(&self, _: &SmolStr) -> bool {
        true
    }
}
