//! Gives each name of a program a spelling that the output's language allows. No two get the same.

use std::cell::RefCell;
use std::collections::BTreeSet;

use graded_hir::erase::local_names;
use graded_hir::primitive;
use graded_syntax::granule::spelling;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::Program;

pub(super) struct Names {
    spellings: FxHashMap<SmolStr, SmolStr>,
    helpers: RefCell<FxHashMap<SmolStr, SmolStr>>,
    taken: RefCell<FxHashSet<SmolStr>>,
}

fn all_names(program: &Program) -> BTreeSet<SmolStr> {
    let mut names: BTreeSet<SmolStr> = program.cores().flat_map(local_names).collect();
    for item in &program.items {
        names.extend(
            item.mentions().into_iter().filter(|name| !primitive::TYPES.contains(&name.as_str())),
        );
        names.insert(item.name().clone());
        if let Some(signature) = item.signature() {
            names.extend(
                signature.binders().map(|(sort, index)| signature.binder_name(sort, index).clone()),
            );
        }
    }
    for data in program.data_types() {
        names.extend(
            data.parameters.iter().chain(data.variants.iter().map(|own| &own.name)).cloned(),
        );
    }
    names
}

/// The nearest name that has only letters that `allows`.
fn legalise(name: &str, allows: fn(char, usize) -> bool) -> SmolStr {
    let spell = |(place, letter): (usize, char)| match letter {
        _ if allows(letter, place) => letter.to_string(),
        _ if place == 0 => {
            format!("{}{:x}", if letter.is_uppercase() { 'U' } else { 'u' }, letter as u32)
        }
        '-' => "_".to_owned(),
        _ => format!("u{:x}", letter as u32),
    };
    if name == "_" { name.into() } else { name.chars().enumerate().map(spell).collect() }
}

impl Names {
    /// `allows` says whether a letter may stand in a place of a name.
    pub(super) fn new(
        program: &Program,
        reserved: &[&str],
        allows: fn(char, usize) -> bool,
    ) -> Names {
        let wish = |name: SmolStr| {
            let written =
                if program.is_from_granule { spelling::external(&name) } else { name.clone() };
            (name, legalise(&written, allows))
        };
        let mut wishes: Vec<(SmolStr, SmolStr)> =
            all_names(program).into_iter().map(wish).collect();
        let taken = RefCell::new(reserved.iter().copied().map(SmolStr::new).collect());
        let mut names =
            Names { spellings: FxHashMap::default(), helpers: RefCell::default(), taken };
        // A name that can stay as it is chooses first.
        wishes.sort_by_key(|(name, wish)| name != wish || reserved.contains(&wish.as_str()));
        for (name, wish) in wishes {
            let spelling = names.take(wish);
            names.spellings.insert(name, spelling);
        }
        names
    }

    fn take(&self, mut wish: SmolStr) -> SmolStr {
        while !self.taken.borrow_mut().insert(wish.clone()) {
            wish = format_smolstr!("{wish}'");
        }
        wish
    }

    pub(super) fn of(&self, name: &SmolStr) -> SmolStr {
        self.spellings.get(name).unwrap_or(name).clone()
    }

    /// A name for something that the output adds.
    pub(super) fn helper(&self, wish: &str) -> SmolStr {
        self.helpers
            .borrow_mut()
            .entry(wish.into())
            .or_insert_with(|| self.take(wish.into()))
            .clone()
    }

    pub(super) fn has_helper(&self, wish: &str) -> bool {
        self.helpers.borrow().contains_key(wish)
    }
}
