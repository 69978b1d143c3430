//! Gives distinct names to things that would clash in the output. A bundle has one scope for all
//! its modules, and so has Granule. If both `Main` and `List` declare `map`, one becomes `map'`.

use std::collections::{BTreeMap, BTreeSet};

use graded_hir::{GlobalName, ModuleId, Space};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::Module;

/// Lists only the names that change, so it is usually empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Renames(BTreeMap<(Space, GlobalName), SmolStr>);

impl Renames {
    /// Two names clash only if one program reaches both, so unrelated programs may each keep their
    /// `main`. A name that `is_reserved` changes whenever there are several modules, even if they were linked into one.
    pub fn new(
        modules: &[Module<'_>],
        is_bundled: bool,
        is_reserved: impl Fn(Space, &str) -> bool,
    ) -> Renames {
        let mut declarers = FxHashMap::<(Space, SmolStr), Vec<usize>>::default();
        let is_linked = |own: &Module<'_>| {
            own.outline.language.is_some_and(|own| own.dialect.surface().is_linked)
        };
        let has_several = modules.len() > 1 || modules.iter().any(is_linked);
        for (place, module) in modules.iter().enumerate().filter(|_| has_several) {
            for (space, name) in
                module.declared().filter(|(_, own)| own.module != ModuleId::BUILT_IN)
            {
                declarers.entry((space, name.text)).or_default().push(place);
            }
        }
        let is_contested = |((space, text), own): &(&(Space, SmolStr), &Vec<usize>)| {
            own.len() > 1 || is_reserved(*space, text)
        };
        let contested: BTreeMap<_, _> = declarers.iter().filter(is_contested).collect();
        let programs = if contested.is_empty() { Vec::new() } else { programs(modules) };
        // The programs in which each spelling is in use.
        let mut users = FxHashMap::<(Space, SmolStr), FxHashSet<usize>>::default();
        let mut renames = BTreeMap::new();
        for (&(space, ref text), places) in contested {
            // A module's own file should not depend on its importers, so the earlier module keeps
            // the name. But a bundle belongs to its root, and a program needs its `main`.
            let mut places = places.clone();
            places.sort_by_key(|own| (is_bundled || text == "main") && modules[*own].is_imported);
            for place in places {
                let is_free = |own: &SmolStr| {
                    let key = (space, own.clone());
                    let is_declared = own != text && declarers.contains_key(&key);
                    let is_used = users
                        .get(&key)
                        .is_some_and(|all| programs[place].iter().any(|own| all.contains(own)));
                    !is_declared && !is_used && !is_reserved(space, own)
                };
                let mut primes = std::iter::successors(Some(text.clone()), |own| {
                    Some(format_smolstr!("{own}'"))
                });
                let spelled = primes.find(is_free).expect("finitely many names are taken");
                users.entry((space, spelled.clone())).or_default().extend(&programs[place]);
                if spelled != *text {
                    renames.insert((space, GlobalName::new(modules[place].id, text)), spelled);
                }
            }
        }
        Renames(renames)
    }

    pub fn of(&self, space: Space, name: &GlobalName) -> SmolStr {
        self.0.get(&(space, name.clone())).unwrap_or(&name.text).clone()
    }

    /// Whether something of this name, in any module, gets another.
    pub(super) fn changes(&self, space: Space, text: &str) -> bool {
        self.0.keys().any(|(own, name)| *own == space && name.text == text)
    }
}

/// For each module, those that reach it and that nothing imports.
fn programs(modules: &[Module<'_>]) -> Vec<BTreeSet<usize>> {
    let mut programs = vec![BTreeSet::new(); modules.len()];
    for (place, module) in modules.iter().enumerate().rev() {
        let (below, rest) = programs.split_at_mut(place);
        rest[0].extend((!module.is_imported).then_some(place));
        module.imports.iter().for_each(|own| below[*own].extend(&rest[0]));
    }
    programs
}
