//! The types of top-level values: stated, or inferred in groups.
//!
//! With no signature, a value first gets its *general* type. If a constant of its module then falls under the
//! monomorphism restriction, the uses of that constant decide its type, and the functions are inferred again.

use graded_hir::GlobalName;
use graded_hir::frontend::haskell::units::restriction::{self, Choice};
use graded_hir::frontend::haskell::units::{self, Stated};
use graded_hir::frontend::haskell::{Error, Unusable};
use graded_syntax::dependency_order;
use graded_syntax::{Span, descend};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::contents::{Declaration, contents};
use super::pipeline::check;
use super::world::Surroundings;
use crate::db::{Db, SourceFile};

/// Why a value has no type, with the errors in its signature or, if it has none, in its equations.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Failure {
    pub(super) why: Unusable,
    pub(crate) errors: Vec<Error>,
}

pub(super) fn general<'db>(
    db: &'db dyn Db,
    value: Declaration<'db>,
) -> &'db Result<Stated, Failure> {
    value
        .signature(db)
        .is_none()
        .then(|| *group_of(db, value))
        .flatten()
        .map_or_else(|| typed(db, value), |group| &inferred(db, group)[group.place_of(db, value)])
}

/// The places of the declarations that mention each name, if the file has a restricted constant.
#[salsa::tracked]
fn users(db: &dyn Db, file: SourceFile) -> Option<FxHashMap<SmolStr, Vec<usize>>> {
    let mut types = groups(db, file).ordered.iter().flat_map(|own| inferred(db, *own)).flatten();
    types.any(|own| own.is_restricted).then(|| {
        let mut users = FxHashMap::<SmolStr, Vec<usize>>::default();
        for (place, own) in contents(db, file).declarations.iter().enumerate() {
            mentioned(db, *own)
                .iter()
                .for_each(|name| users.entry(name.clone()).or_default().push(place));
        }
        users
    })
}

/// What the uses of a value with no signature give the binders of its general type.
#[salsa::tracked]
fn choice<'db>(db: &'db dyn Db, value: Declaration<'db>) -> Choice {
    // A user may be an instance or a class, which has no type.
    let (file, Some(name), Some(group)) =
        (value.file(db), value.key(db).name(), group_of(db, value))
    else {
        return Choice::new();
    };
    let Ok(stated) = general(db, value) else { return Choice::new() };
    let (world, mut uses) = (Surroundings::in_general(db, file, &[]), Vec::new());
    let all = users(db, file)
        .iter()
        .filter_map(|own| own.get(name))
        .flatten()
        .map(|own| &contents(db, file).declarations[*own]);
    for user in all.filter(|own| {
        !stated.scheme.quantified().1.is_empty() && group_of(db, **own) != &Some(*group)
    }) {
        let own = descend(|| choice(db, *user));
        uses.extend(
            check(&world, *user)
                .units
                .iter()
                .flat_map(|unit| unit.choices_for(&GlobalName::new(file.module(), name), own)),
        );
    }
    restriction::choose(world.scope(), &stated.scheme, &uses)
}

#[salsa::tracked]
fn inferred_again<'db>(db: &'db dyn Db, group: Group<'db>) -> Vec<Result<Stated, Failure>> {
    let members = group.members(db);
    infer(Surroundings::of(db, members[0].file(db)).inferring(members), members)
}

#[salsa::tracked]
pub(crate) fn typed<'db>(db: &'db dyn Db, value: Declaration<'db>) -> Result<Stated, Failure> {
    let Some(text) = value.signature(db) else {
        let group = group_of(db, value).expect("each value with no signature is in a group");
        return match general(db, value) {
            Ok(own) if own.is_restricted => Ok(Stated {
                scheme: restriction::restricted(&own.scheme, choice(db, value))
                    .unwrap_or_else(|| own.scheme.clone()),
                ..*own
            }),
            Ok(_) if users(db, value.file(db)).is_some() => {
                inferred_again(db, group)[group.place_of(db, value)].clone()
            }
            other => other.clone(),
        };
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

impl<'db> Group<'db> {
    fn place_of(self, db: &'db dyn Db, value: Declaration<'db>) -> usize {
        self.members(db).iter().position(|own| *own == value).expect("it is a member")
    }
}

/// Asks, in an order that keeps the recursion shallow, for the types of the values with no signatures.
pub(super) fn prepare(db: &dyn Db, file: SourceFile) {
    let ordered = &groups(db, file).ordered;
    ordered.iter().for_each(|own| _ = inferred(db, *own));
    let values =
        || ordered.iter().flat_map(|own| own.members(db)).filter(|_| users(db, file).is_some());
    values().rev().for_each(|own| _ = choice(db, *own));
    values().for_each(|own| _ = typed(db, *own));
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
    infer(Surroundings::in_general(db, members[0].file(db), members), members)
}

fn infer<'db>(
    world: Surroundings<'db>,
    members: &[Declaration<'db>],
) -> Vec<Result<Stated, Failure>> {
    let db = world.db;
    let texts =
        Vec::from_iter(members.iter().map(|own| own.text(db).as_deref().unwrap_or_default()));

    let (found, mut next) = (units::infer_values(world.scope(), &texts.join("\n")), 0);
    let result = |(member, text): (&Declaration<'_>, &&str)| {
        let (start, end) = (next, next + text.len() as u32);
        next = end + 1;
        let (schemes, errors) = (
            found.as_deref().unwrap_or_default(),
            found.as_ref().err().map_or(&[][..], Vec::as_slice),
        );
        let scheme = schemes.iter().find(|(name, _)| Some(name) == member.key(db).name());
        scheme.map(|(_, scheme)| scheme.clone()).ok_or_else(|| {
            let is_own = |at: &Span| (start..=end).contains(&at.start);
            let own = errors.iter().filter(|own| is_own(&own.labels[0].at));
            let moved = own.map(|error| {
                error
                    .locate(|at| Some(*at).filter(is_own).unwrap_or(error.labels[0].at))
                    .locate(|at| Span { start: at.start - start, end: at.end.min(end) - start })
            });
            Failure { why: Unusable::because_of(errors), errors: moved.collect() }
        })
    };
    members.iter().zip(&texts).map(result).collect()
}
