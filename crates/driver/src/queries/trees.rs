//! The trees of a definition's two items.
//!
//! A tree has spans, so a comment typed inside an item changes it, though nothing after lowering can
//! tell. A parse therefore counts as unchanged if only its spans moved. That is decided from the two
//! texts, so it works even when the old tree and all that was made from it have been evicted.
//!
//! A query that keeps a span must run again all the same. [`Definition::tree`] sees to that, by also
//! reading the text. Only lowering takes [`Definition::tree_for_lowering`], and reads the text if it
//! finds an error.

use std::sync::Arc;

use graded_hir::Part;
use graded_syntax::ast::Tree;
use graded_syntax::{Diagnostic, Dialect, Span, parse_item};

use super::Definition;
use crate::db::Db;
use crate::db::recent::{Evictable, Held};

pub(super) struct Parse {
    text: Arc<str>,
    dialect: Dialect,
    tree: Evictable<Tree>,
}

impl Parse {
    fn again(&self) -> Option<Tree> {
        parse_item(&self.text, self.dialect).ok()
    }
}

/// Salsa compares only after an edit of this very item, so two more parses cost little.
impl PartialEq for Parse {
    fn eq(&self, other: &Parse) -> bool {
        self.again().zip(other.again()).is_some_and(|(old, new)| old.is_same_but_for_spans(&new))
    }
}

/// `None` if the definition has no such item.
type Parsed = Option<Result<Parse, Box<Diagnostic<Span>>>>;

fn parse(db: &dyn Db, definition: Definition<'_>, part: Part) -> Parsed {
    let (text, dialect) = (definition.shared_text(db, part)?.clone(), definition.dialect(db));
    let tree = parse_item(&text, dialect).map_err(Box::new);
    Some(tree.map(|tree| Parse { text, dialect, tree: db.recent().keep(tree) }))
}

#[salsa::tracked]
pub(super) fn parse_signature<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Parsed {
    parse(db, definition, Part::Signature)
}

#[salsa::tracked]
pub(super) fn parse_body<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Parsed {
    parse(db, definition, Part::Body)
}

impl<'db> Definition<'db> {
    fn parsed(self, db: &'db dyn Db, part: Part) -> &'db Parsed {
        match part {
            Part::Signature => parse_signature(db, self),
            Part::Body => parse_body(db, self),
        }
    }

    pub(crate) fn syntax_errors(
        self,
        db: &'db dyn Db,
    ) -> impl Iterator<Item = (Part, &'db Diagnostic<Span>)> {
        Part::BOTH.into_iter().filter_map(move |part| {
            Some((part, &**self.parsed(db, part).as_ref()?.as_ref().err()?))
        })
    }

    /// The caller runs again whenever the item's text changes.
    pub(crate) fn tree(self, db: &'db dyn Db, part: Part) -> Option<Held<Tree>> {
        self.text(db, part)?;
        self.tree_for_lowering(db, part)
    }

    /// The caller does not run again if only the spans change. If it keeps any, it must call
    /// [`Definition::depend_on_spans`].
    pub(super) fn tree_for_lowering(self, db: &'db dyn Db, part: Part) -> Option<Held<Tree>> {
        let parse = self.parsed(db, part).as_ref()?.as_ref().ok()?;
        db.recent().recall(&parse.tree, || parse.again())
    }

    pub(super) fn depend_on_spans(self, db: &'db dyn Db) {
        _ = Part::BOTH.map(|part| self.text(db, part));
    }

    /// As [`Definition::tree_for_lowering`], for the item that has the definition's term.
    pub(super) fn term_tree(self, db: &'db dyn Db) -> Option<Held<Tree>> {
        let is_sequent = self.setting(db).as_ref()?.role.is_sequent();
        self.tree_for_lowering(db, if is_sequent { Part::Signature } else { Part::Body })
    }
}
