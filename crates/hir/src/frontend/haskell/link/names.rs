//! Names for the core, which has one namespace for a whole program and no operators.

use graded_syntax::granule::spelling::internal;
use graded_syntax::haskell::is_operator;
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use crate::frontend::haskell::types::Ty;
use crate::{GlobalName, Space};

/// A name that is valid natively: `<+>` becomes `lessPlusGreater`, and `div` becomes `div'`.
pub fn core_name(name: &str) -> SmolStr {
    match name {
        _ if is_operator(name) => graded_syntax::operator_word(name),
        _ if name.is_ascii() => internal(name),
        // Natively these letters are signs.
        _ => internal(&name.replace('λ', "lambda").replace('Λ', "Lambda").replace('ω', "omega")),
    }
}

/// The names of the type constructors in a type, which tell a copy from its original.
pub(super) fn suffix(ty: &Ty) -> String {
    let mut text = String::new();
    ty.any(&mut |own| {
        if let Ty::Con(con) = own {
            text += core_name(&con.name.text).trim_end_matches('\'');
        }
        text.len() > 30
    });
    text
}

pub(super) struct Names {
    /// For each name that is taken, the last number that was put after it.
    taken: FxHashMap<(Space, SmolStr), u32>,
    /// The names that types and constructors were given.
    given: FxHashMap<(Space, GlobalName), SmolStr>,
    /// The types among those, in order.
    pub(super) types: Vec<GlobalName>,
    /// If not, nothing is printed, and only types need to be told apart.
    is_printed: bool,
}

impl Names {
    pub(super) fn new(is_printed: bool) -> Names {
        let mut names = Names {
            taken: FxHashMap::default(),
            given: FxHashMap::default(),
            types: Vec::new(),
            is_printed,
        };
        let built_in = [
            (Space::Type, "Int Float Char String Bool DFloat"),
            (Space::Constructor, "True False"),
            (Space::Value, "uncons"),
        ];
        for (space, all) in built_in.into_iter().filter(|_| is_printed) {
            all.split(' ').for_each(|own| _ = names.claim(space, own));
        }
        names
    }

    /// The name of a variable, which needs no number.
    pub(super) fn of_variable(&self, name: &SmolStr) -> SmolStr {
        if self.is_printed { core_name(name) } else { name.clone() }
    }

    /// The stem, with a number after it if that is needed to make it new.
    pub(super) fn claim(&mut self, space: Space, stem: &str) -> SmolStr {
        let mut name = SmolStr::new(stem);
        while self.is_printed && self.taken.contains_key(&(space, name.clone())) {
            let count = self.taken.entry((space, stem.into())).or_insert(1);
            *count += 1;
            name = format_smolstr!("{stem}{count}");
        }
        self.taken.extend(self.is_printed.then(|| ((space, name.clone()), 1)));
        name
    }

    /// The name of a type or a constructor, in the module `linked`.
    pub(super) fn of(
        &mut self,
        space: Space,
        name: &GlobalName,
        linked: crate::ModuleId,
    ) -> GlobalName {
        if !self.is_printed {
            return name.clone();
        }
        if !self.given.contains_key(&(space, name.clone())) {
            let text = self.claim(space, &core_name(&name.text));
            self.given.insert((space, name.clone()), text);
            self.types.extend((space == Space::Type).then(|| name.clone()));
        }
        GlobalName::new(linked, &self.given[&(space, name.clone())])
    }
}
