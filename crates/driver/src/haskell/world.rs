//! What the checker asks about the rest of a program: environments, and the types of values.

use std::cell::RefCell;
use std::sync::Arc;

use graded_hir::frontend::haskell::declare::{self, Declared};
use graded_hir::frontend::haskell::scope::{Names, Scope};
use graded_hir::frontend::haskell::types::Ty;
use graded_hir::frontend::haskell::units::Stated;
use graded_hir::frontend::haskell::{Environment, Error, Unusable, World};
use graded_hir::{GlobalName, ModuleId};
use graded_syntax::Span;
use graded_syntax::haskell::unsupported;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::contents::{Declaration, preamble, value_named, value_names};
use super::values::{Failure, general, typed};
use crate::db::{Db, SourceFile, Workspace};
use crate::modules::graph::imports;
use crate::modules::library;
use crate::modules::survey::foundation;

type Environments<'db> = SmallVec<[(ModuleId, &'db Arc<Environment>); 4]>;

/// It remembers its answers, so that one query records each dependency once.
pub(crate) struct Surroundings<'db> {
    pub(super) db: &'db dyn Db,
    file: SourceFile,
    base: SourceFile,
    /// The values whose types the query at hand is to find.
    inferring: &'db [Declaration<'db>],
    /// Whether the values of the file have their general types. See `values.rs`.
    is_general: bool,
    environments: RefCell<Environments<'db>>,
    values: RefCell<FxHashMap<GlobalName, Option<Declaration<'db>>>>,
}

#[salsa::tracked]
fn base(db: &dyn Db, workspace: Workspace) -> SourceFile {
    workspace.files(db)[library::HASKELL_BASE]
}

impl<'db> Surroundings<'db> {
    pub(crate) fn of(db: &'db dyn Db, file: SourceFile) -> Self {
        Surroundings {
            db,
            file,
            base: *base(db, file.workspace(db)),
            inferring: &[],
            is_general: false,
            environments: RefCell::default(),
            values: RefCell::default(),
        }
    }

    pub(super) fn inferring(self, inferring: &'db [Declaration<'db>]) -> Self {
        Surroundings { inferring, ..self }
    }

    pub(super) fn in_general(
        db: &'db dyn Db,
        file: SourceFile,
        inferring: &'db [Declaration<'db>],
    ) -> Self {
        Surroundings { is_general: true, inferring, ..Surroundings::of(db, file) }
    }

    pub(super) fn stated(&self, value: Declaration<'db>) -> &'db Result<Stated, Failure> {
        if self.is_general && value.file(self.db) == self.file {
            general(self.db, value)
        } else {
            typed(self.db, value)
        }
    }

    pub(crate) fn scope(&self) -> Scope<'_> {
        Scope { world: self, here: self.environment(self.file.module()) }
    }

    pub(crate) fn source(&self, module: ModuleId) -> SourceFile {
        if module == self.file.module() {
            self.file
        } else {
            self.db.source_of(module).expect("a name comes from a source")
        }
    }

    pub(crate) fn value(&self, name: &GlobalName) -> Option<Declaration<'db>> {
        let known = self.values.borrow().get(name).copied();
        known.unwrap_or_else(|| {
            let found = value_named(self.db, self.source(name.module), &name.text);
            let mut values = self.values.borrow_mut();
            values.reserve(4);
            values.insert(name.clone(), found);
            found
        })
    }
}

impl World for Surroundings<'_> {
    fn base(&self) -> ModuleId {
        self.base.module()
    }

    fn environment(&self, module: ModuleId) -> &Arc<Environment> {
        let known =
            self.environments.borrow().iter().find(|(own, _)| *own == module).map(|own| own.1);
        known.unwrap_or_else(|| {
            let found = &declared(self.db, self.source(module)).environment;
            self.environments.borrow_mut().push((module, found));
            found
        })
    }

    fn defines(&self, name: &GlobalName) -> bool {
        self.value(name).is_some()
    }

    fn scheme(&self, name: &GlobalName) -> Result<Ty, Unusable> {
        match self.value(name).ok_or(Unusable::Broken)? {
            own if self.inferring.contains(&own) => Err(Unusable::because_of(&[unsupported(
                "a qualified use of a definition within its own inference",
                Span::default(),
            )])),
            own => self
                .stated(own)
                .as_ref()
                .map(|own| own.scheme.clone())
                .map_err(|failure| failure.why.clone()),
        }
    }

    fn values(&self, module: ModuleId) -> Vec<SmolStr> {
        value_names(self.db, self.source(module)).clone()
    }
}

/// It recurses through the imports, so it is asked bottom-up. On a cycle, only the library is found.
#[salsa::tracked]
pub(crate) fn declared(db: &dyn Db, file: SourceFile) -> Declared {
    let find = |name: &str| {
        let (_, module) = imports(db, file)
            .find(|(own, _)| own.module == name)
            .filter(|(_, own)| !foundation(db, *own).has_gap)?;
        Some((&declared(db, module).environment, &exports(db, module).names))
    };
    declare::declare(&Surroundings::of(db, file), file.module(), preamble(db, file), &find)
}

#[derive(PartialEq, Eq)]
pub(crate) struct Exports {
    pub(crate) names: Arc<Names>,
    pub(crate) errors: Vec<Error>,
}

#[salsa::tracked]
pub(crate) fn exports(db: &dyn Db, file: SourceFile) -> Exports {
    let (names, errors) = declare::exports(Surroundings::of(db, file).scope(), preamble(db, file));
    Exports { names: names.into(), errors }
}
