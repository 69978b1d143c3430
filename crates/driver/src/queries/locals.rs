//! Adds a definition to a file for each local function that is lifted out of a body.

use std::sync::Arc;

use graded_hir::outline::{Entry, EntryKind, Outline, Site};
use graded_hir::{Family, Part, Space};
use graded_syntax::ast::Tree;
use graded_syntax::sugar::lifting::{self, Lifting, Passing};
use graded_syntax::{Span, parse_item, spelled_out};
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use crate::db::{Db, SourceFile};
use crate::modules::visible::declarers;

/// The trees of a definition that has local functions, or is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Share {
    whole: Arc<Lifting>,
    /// Which of the functions it is, if any.
    function: Option<usize>,
}

impl Share {
    /// `None` if that part comes from the definition's own text, or is missing.
    pub(super) fn tree(&self, part: Part) -> Option<&Tree> {
        match (self.function.map(|own| &self.whole.functions[own]), part) {
            (Some(own), Part::Signature) => own.signature.as_ref(),
            (Some(own), Part::Body) => Some(&own.body),
            (None, Part::Signature) => None,
            (None, Part::Body) => Some(&self.whole.rest),
        }
    }

    pub(super) fn is_a_function(&self) -> bool {
        self.function.is_some()
    }

    pub(crate) fn written(&self) -> &Tree {
        &self.whole.written
    }
}

/// The result is by the index of a definition.
pub(super) fn lift(
    db: &dyn Db,
    file: SourceFile,
    outline: &mut Outline,
) -> FxHashMap<usize, Share> {
    let (source, mut shares, mut entries) = (file.source(db), FxHashMap::default(), Vec::new());
    let Some(language) =
        outline.language.filter(|_| source.dialect().surface().has_local_functions)
    else {
        return shares;
    };
    let passing = match language.family() {
        Family::Linear => Passing::Linear,
        Family::Graded => Passing::Graded,
        Family::Cartesian => Passing::Unrestricted,
    };
    for index in 0..outline.definitions.len() {
        let Some(span) = outline.definitions[index]
            .body
            .filter(|own| lifting::may_have_local_functions(&source.text[own.range()]))
        else {
            continue;
        };
        let (owner, text, mut taken) =
            (outline.definitions[index].clone(), &source.text[span.range()], Vec::new());
        let is_known = |name: &SmolStr| {
            outline.values.contains_key(name)
                || language.has_builtin(name)
                || declarers(db, file, Space::Value, name).is_some_and(|own| !own.is_empty())
        };
        let mut name = |local: &SmolStr| {
            let mut wishes = std::iter::successors(
                Some(format_smolstr!("{}'{}", spelled_out(local), spelled_out(&owner.name))),
                |own| Some(format_smolstr!("{own}'")),
            );
            let free = wishes
                .find(|own| !is_known(own) && !taken.contains(own) && !text.contains(own.as_str()));
            taken.extend(free.clone());
            free.expect("finitely many names are taken")
        };
        let lifted = parse_item(text, source.dialect())
            .ok()
            .and_then(|tree| lifting::lift(tree, passing, &is_known, &mut name));
        let Some(whole) = lifted.map(Arc::new) else { continue };
        for (place, own) in whole.functions.iter().enumerate() {
            let index = outline.definitions.len();
            outline.values.insert(own.name.clone(), index);
            outline.definitions.push(Site {
                name: own.name.clone(),
                is_inferred: own.is_inferred,
                declaration: None,
                is_local: true,
                ..owner.clone()
            });
            entries.push(Entry {
                span: Span { start: span.end, ..span },
                docs: Vec::new(),
                kind: EntryKind::Body(index),
            });
            shares.insert(index, Share { whole: whole.clone(), function: Some(place) });
        }
        shares.insert(index, Share { whole, function: None });
    }
    if !entries.is_empty() {
        outline.entries.append(&mut entries);
        outline.entries.sort_by_key(|own| own.span);
    }
    shares
}
