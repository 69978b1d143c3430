//! The requests that an editor makes of a [`Compiler`]. In a program with errors, each gives as
//! much of an answer as it can.

mod details;
mod haskell;
mod highlights;
mod names;
mod rename;

use crate::db::{Db, SourceFile};
use crate::{Compiler, Edit, Error, Position, Range};

/// A stretch of some source.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Location {
    /// The path that the source was set under.
    pub path: String,
    /// The stretch.
    pub range: Range,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A definition, an assumed constant, a judgement or an equation.
    Value,
    /// A data type or an opaque type.
    Type,
    /// A constructor of a data type.
    Constructor,
    /// A variable in a body.
    Variable,
}

/// Something that a source declares.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its name.
    pub name: String,
    /// What it is.
    pub kind: SymbolKind,
    /// Its name in its first item.
    pub selection: Range,
    /// Its signature or declaration.
    pub declaration: Option<Range>,
    /// Its equations.
    pub body: Option<Range>,
}

/// What there is to say about the name at a position.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// The name.
    pub range: Range,
    /// Its signature or declaration, as source text.
    pub signature: String,
    /// Its doc comment, or for a variable its allowed grade and counted use. This is Markdown.
    pub notes: String,
}

/// A name that is in scope.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The name.
    pub name: String,
    /// What it is.
    pub kind: SymbolKind,
}

/// Something that was inferred, to be shown in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// Where it belongs.
    pub position: Position,
    /// A grade with its `%`, or a type with its `:`.
    pub text: String,
}

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HighlightKind {
    /// A comment of either kind.
    Comment,
    /// A keyword.
    Keyword,
    /// A string or a character.
    Text,
    /// A number, as a value or as a grade.
    Number,
    /// A symbol other than a bracket, a comma or a semicolon.
    Operator,
    /// The name after `import`.
    Module,
    /// A type, or another capitalised name that is no constructor, such as a semiring.
    Type,
    /// A variable for a type or a grade.
    TypeVariable,
    /// A constructor of a data type.
    Constructor,
    /// A definition or an assumed constant.
    Value,
    /// A variable in a body.
    Variable,
}

/// A token to colour.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Highlight {
    /// Only a comment can have several lines.
    pub range: Range,
    /// What it is.
    pub kind: HighlightKind,
}

pub(crate) fn symbols(db: &dyn Db, file: SourceFile) -> Vec<Symbol> {
    if file.source(db).is_linked() { haskell::symbols(db, file) } else { names::symbols(db, file) }
}

impl Compiler {
    /// Answers in one way for a source in the shared trees, and in another for Haskell.
    fn answer<T>(
        &self,
        path: &str,
        shared: impl FnOnce(&dyn Db, SourceFile) -> T,
        linked: impl FnOnce(&dyn Db, SourceFile) -> T,
    ) -> Result<T, Error> {
        self.read(path, |db, file| {
            if file.source(db).is_linked() { linked(db, file) } else { shared(db, file) }
        })
    }

    /// What a source declares, in its order.
    pub fn symbols(&self, path: &str) -> Result<Vec<Symbol>, Error> {
        self.read(path, |db, file| symbols(db, file))
    }

    /// The type of the name at a position, with its documentation or its grades.
    pub fn hover(&self, path: &str, position: Position) -> Result<Option<Hover>, Error> {
        self.answer(
            path,
            |db, file| details::hover(db, &names::at(db, file, position)?),
            |db, file| haskell::details::hover(db, &haskell::at(db, file, position)?),
        )
    }

    /// Where the name at a position is bound or declared.
    pub fn definition(&self, path: &str, position: Position) -> Result<Option<Location>, Error> {
        self.answer(
            path,
            |db, file| Some(names::origin(db, &names::at(db, file, position)?)?.location(db)),
            |db, file| Some(haskell::origin(db, &haskell::at(db, file, position)?)?.location(db)),
        )
    }

    /// Each place in any source that has the name at a position, with the same meaning.
    pub fn references(&self, path: &str, position: Position) -> Result<Vec<Location>, Error> {
        self.read(path, |db, file| {
            let places = match file.source(db).is_linked() {
                true => haskell::at(db, file, position).map(|name| haskell::references(db, &name)),
                false => names::at(db, file, position).map(|name| names::references(db, &name)),
            };
            places.iter().flatten().map(|place| place.location(db)).collect()
        })
    }

    /// The name at a position, unless [`Compiler::rename`] would refuse any new name for it.
    pub fn name_to_rename(&self, path: &str, position: Position) -> Result<Range, Error> {
        self.read(path, |db, file| {
            let span = match file.source(db).is_linked() {
                true => haskell::rename::name_to_rename(db, file, position),
                false => rename::subject(db, file, position).map(|(name, _)| name.occurrence.span),
            };
            Ok(file.source(db).range(span.map_err(Error::CannotRename)?))
        })?
    }

    /// The edits that rename what is at a position, each with its source's path. A new name that
    /// could capture or clash is refused.
    pub fn rename(
        &self,
        path: &str,
        position: Position,
        new_name: &str,
    ) -> Result<Vec<(String, Edit)>, Error> {
        self.answer(
            path,
            |db, file| rename::rename(db, file, position, new_name),
            |db, file| haskell::rename::rename(db, file, position, new_name),
        )?
        .map_err(Error::CannotRename)
    }

    /// The names in scope at a position that start with the part of a word before it.
    pub fn completions(&self, path: &str, position: Position) -> Result<Vec<Completion>, Error> {
        self.answer(
            path,
            |db, file| details::completions(db, file, position),
            |db, file| haskell::details::completions(db, file, position),
        )
    }

    /// The tokens that overlap a range, in order.
    pub fn highlights(&self, path: &str, range: Range) -> Result<Vec<Highlight>, Error> {
        self.answer(
            path,
            |db, file| highlights::highlights(db, file, range),
            |db, file| haskell::details::highlights(db, file, range),
        )
    }

    /// The signatures and grades that were inferred for the definitions in a range.
    pub fn hints(&self, path: &str, range: Range) -> Result<Vec<Hint>, Error> {
        self.answer(
            path,
            |db, file| details::hints(db, file, range),
            |db, file| haskell::details::hints(db, file, range),
        )
    }
}
