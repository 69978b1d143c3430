//! Chooses the names of term variables. A name from the source is kept unless it would capture. A
//! generated name differs from every source name and from every name in scope.

use std::ops::Range;

use graded_syntax::descend;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use crate::core::{Core, LocalId, Name, Term, TermId, position};
use crate::types::primitive::Primitive;
use crate::{Space, Spelling};

/// The name of each variable of the core.
pub fn choose(core: &Core, spelling: Spelling<'_>) -> Vec<SmolStr> {
    let mut namer = Namer {
        core,
        spelling,
        names: core.locals.values().map(|local| local.name.text().clone()).collect(),
        scopes: vec![0..u32::MAX; core.locals.len()],
        uses: Vec::with_capacity(core.terms.len()),
        visited: 0,
        reserved: FxHashSet::with_capacity_and_hasher(core.locals.len() + 4, FxBuildHasher),
        holders: FxHashMap::default(),
        made_up: FxHashMap::default(),
    };
    core.roots().for_each(|root| namer.survey(root));
    let mut are_distinct = true;
    for local in core.locals.values() {
        are_distinct &= match &local.name {
            Name::Written(name) => namer.reserved.insert(name.clone()) || name == "_",
            _ => false,
        };
    }
    if are_distinct {
        return namer.names;
    }
    namer.uses.sort_unstable();
    core.roots().for_each(|root| namer.under(&core.context().collect::<Vec<_>>(), root));
    namer.names
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Referent {
    Local(LocalId),
    Global(SmolStr),
}

struct Namer<'a> {
    core: &'a Core,
    spelling: Spelling<'a>,
    names: Vec<SmolStr>,
    /// References are numbered from left to right. This is the range in each variable's scope.
    scopes: Vec<Range<u32>>,
    /// Each reference with its number, sorted so that `captures` can use binary search.
    uses: Vec<(Referent, u32)>,
    visited: u32,
    /// Written names, and those of the definitions referred to.
    reserved: FxHashSet<SmolStr>,
    /// The innermost variable in scope that has each name.
    holders: FxHashMap<SmolStr, LocalId>,
    /// How many names in scope were made from each stem.
    made_up: FxHashMap<&'a str, usize>,
}

impl<'a> Namer<'a> {
    fn survey(&mut self, term: TermId) {
        let referent = match &self.core.terms[term] {
            Term::Local(local) => Referent::Local(*local),
            Term::Global(signature, _) => {
                let name = (self.spelling)(Space::Value, &signature.name);
                self.reserved.insert(name.clone());
                Referent::Global(name)
            }
            term => {
                let built_in = match term {
                    Term::Operate(operation)
                        if let Primitive::Function(function) = operation.primitive =>
                    {
                        Some(function.name)
                    }
                    Term::Derive(own) => Some(own.derived.verb.name()),
                    _ => None,
                };
                if let Some(name) = built_in.map(SmolStr::new_static) {
                    self.reserved.insert(name.clone());
                    self.uses.push((Referent::Global(name), self.visited));
                    self.visited += 1;
                }
                for (bound, child) in term.children() {
                    let start = self.visited;
                    descend(|| self.survey(child));
                    bound.iter().for_each(|l| self.scopes[position(*l)] = start..self.visited);
                }
                return;
            }
        };
        self.uses.push((referent, self.visited));
        self.visited += 1;
    }

    /// Whether calling `local` by `name` would hide something that its scope refers to.
    fn captures(&self, local: LocalId, name: &SmolStr) -> bool {
        let hidden =
            self.holders.get(name).map_or(Referent::Global(name.clone()), |l| Referent::Local(*l));
        let scope = &self.scopes[position(local)];
        let next =
            self.uses.partition_point(|(referent, at)| (referent, *at) < (&hidden, scope.start));
        self.uses.get(next).is_some_and(|(referent, at)| *referent == hidden && *at < scope.end)
    }

    fn make_up(&mut self, stem: &'a str) -> SmolStr {
        let earlier = self.made_up.entry(stem).or_default();
        let candidates = (*earlier..).map(|number| match number {
            0 => SmolStr::new(stem),
            _ => format_smolstr!("{stem}{number}"),
        });
        *earlier += 1;
        let is_free =
            |name: &SmolStr| !self.reserved.contains(name) && !self.holders.contains_key(name);
        { candidates }.find(is_free).expect("finitely many names are taken")
    }

    fn under(&mut self, bound: &[LocalId], body: TermId) {
        let Some((&local, rest)) = bound.split_first() else {
            for (bound, child) in self.core.terms[body].children() {
                descend(|| self.under(bound, child));
            }
            return;
        };
        let (name, stem) = match &self.core.locals[local].name {
            Name::Written(name) if name == "_" || !self.captures(local, name) => {
                (name.clone(), None)
            }
            other => (self.make_up(other.text()), Some(other.text().as_str())),
        };
        let hidden = self.holders.insert(name.clone(), local);
        descend(|| self.under(rest, body));
        match hidden {
            Some(hidden) => self.holders.insert(name.clone(), hidden),
            None => self.holders.remove(&name),
        };
        if let Some(earlier) = stem.and_then(|stem| self.made_up.get_mut(stem)) {
            *earlier -= 1;
        }
        self.names[position(local)] = name;
    }
}
