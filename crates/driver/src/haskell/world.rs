//! What the checker asks about the rest of a program: environments, and the types of top-level values.

use std::cell::RefCell;
use std::sync::Arc;

use graded_hir::frontend::haskell::declare::{self, Declared};
use graded_hir::frontend::haskell::scope::{Names, Scope};
use graded_hir::frontend::haskell::types::Ty;
use graded_hir::frontend::haskell::units::{self, Stated};
use graded_hir::frontend::haskell::{Environment, Error, Unusable, World, dependency_order};
use graded_hir::{GlobalName, ModuleId};
use graded_syntax::Span;
use graded_syntax::haskell::unsupported;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::contents::{Declaration, contents, preamble, value_named, value_names};
use crate::db::{Db, SourceFile, Workspace};
use crate::modules::graph::imports;
use crate::modules::library;
use crate::modules::survey::foundation;

/// It remembers its answers, so that one query records each dependency once.
pub(crate) struct Surroundings<'db> {
    pub(super) db: &'db dyn Db,
    file: SourceFile,
    base: SourceFile,
    /// The values whose types the query at hand is to find.
    inferring: &'db [Declaration<'db>],
    environments: RefCell<FxHashMap<ModuleId, &'db Arc<Environment>>>,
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
            environments: RefCell::default(),
            values: RefCell::default(),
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
            self.values.borrow_mut().insert(name.clone(), found);
            found
        })
    }
}

impl World for Surroundings<'_> {
    fn base(&self) -> ModuleId {
        self.base.module()
    }

    fn environment(&self, module: ModuleId) -> &Arc<Environment> {
        let known = self.environments.borrow().get(&module).copied();
        known.unwrap_or_else(|| {
            let found = &declared(self.db, self.source(module)).environment;
            self.environments.borrow_mut().insert(module, found);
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
            own => typed(self.db, own)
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

/// Why a value has no type, with the errors in its signature or, if it has none, in its equations.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Failure {
    why: Unusable,
    pub(crate) errors: Vec<Error>,
}

#[salsa::tracked]
pub(crate) fn typed<'db>(db: &'db dyn Db, value: Declaration<'db>) -> Result<Stated, Failure> {
    let Some(text) = value.signature(db) else {
        let group = group_of(db, value).expect("each value with no signature is in a group");
        return inferred(db, group)
            [group.members(db).iter().position(|own| *own == value).expect("it is a member")]
        .clone();
    };
    units::signature(Surroundings::of(db, value.file(db)).scope(), text).map_err(|error| Failure {
        why: Unusable::because_of(error.as_slice()),
        errors: Vec::from_iter(error),
    })
}

/// Values with no signatures that may use each other.
#[salsa::interned]
pub(crate) struct Group<'db> {
    members: Vec<Declaration<'db>>,
}

#[salsa::tracked]
fn mentioned<'db>(db: &'db dyn Db, value: Declaration<'db>) -> Vec<SmolStr> {
    let mut names =
        Vec::from_iter(value.text(db).iter().flat_map(|own| units::mentioned_names(own)));
    names.sort_unstable();
    names.dedup();
    names
}

#[derive(PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Groups<'db> {
    /// Each comes after those that it uses.
    pub(crate) ordered: Vec<Group<'db>>,
    of_value: FxHashMap<Declaration<'db>, Group<'db>>,
}

#[salsa::tracked]
pub(crate) fn groups(db: &dyn Db, file: SourceFile) -> Groups<'_> {
    let contents = contents(db, file);
    let all = contents
        .sites
        .iter()
        .zip(&contents.declarations)
        .filter(|(site, _)| site.signature.is_none());
    let (names, values): (Vec<&SmolStr>, Vec<Declaration<'_>>) =
        all.filter_map(|(site, own)| Some((site.key.name()?, *own))).unzip();
    let places = FxHashMap::<&SmolStr, usize>::from_iter(names.into_iter().zip(0..));
    let needs = Vec::from_iter(values.iter().map(|own| {
        mentioned(db, *own).iter().filter_map(|name| places.get(name).copied()).collect::<Vec<_>>()
    }));
    let ordered = Vec::from_iter(
        dependency_order(&needs)
            .into_iter()
            .map(|group| Group::new(db, Vec::from_iter(group.into_iter().map(|own| values[own])))),
    );
    Groups {
        of_value: ordered
            .iter()
            .flat_map(|group| group.members(db).iter().map(|own| (*own, *group)))
            .collect(),
        ordered,
    }
}

#[salsa::tracked]
fn group_of<'db>(db: &'db dyn Db, value: Declaration<'db>) -> Option<Group<'db>> {
    groups(db, value.file(db)).of_value.get(&value).copied()
}

/// One result for each member. Their equations are read as one text.
#[salsa::tracked]
pub(crate) fn inferred<'db>(db: &'db dyn Db, group: Group<'db>) -> Vec<Result<Stated, Failure>> {
    let members = group.members(db);
    let texts =
        Vec::from_iter(members.iter().map(|own| own.text(db).as_deref().unwrap_or_default()));
    let world = Surroundings { inferring: members, ..Surroundings::of(db, members[0].file(db)) };
    let (found, mut next) = (units::infer_values(world.scope(), &texts.join("\n")), 0);
    let result = |(member, text): (&Declaration<'_>, &&str)| {
        let (start, end) = (next, next + text.len() as u32);
        next = end + 1;
        let (schemes, errors) = (
            found.as_deref().unwrap_or_default(),
            found.as_ref().err().map_or(&[][..], Vec::as_slice),
        );
        let scheme = schemes.iter().find(|(name, _)| Some(name) == member.key(db).name());
        scheme.map(|(_, scheme)| Stated { scheme: scheme.clone(), is_scoped: false }).ok_or_else(
            || {
                let is_own = |at: &Span| (start..=end).contains(&at.start);
                let own = errors.iter().filter(|own| is_own(&own.labels[0].at));
                let moved = own.map(|error| {
                    error
                        .locate(|at| Some(*at).filter(is_own).unwrap_or(error.labels[0].at))
                        .locate(|at| Span { start: at.start - start, end: at.end.min(end) - start })
                });
                Failure { why: Unusable::because_of(errors), errors: moved.collect() }
            },
        )
    };
    members.iter().zip(&texts).map(result).collect()
}
