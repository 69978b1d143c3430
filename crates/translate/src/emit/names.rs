//! Gives each name of a program a spelling that is legal in the output language, without clashes.
//!
//! Top-level names are spelled once for the whole project, in [`Spellings`]. A definition's
//! variables are then spelled to avoid those, in [`Names`], so it can be written by itself.

use graded_hir::Kind;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use graded_grades::builtin::{self, Powerset};
use graded_grades::{Base, Literal, Ring};
use graded_hir::ModuleId;
use graded_hir::core::Core;
use graded_hir::print::erase;
use graded_hir::types::data::DataType;
use graded_hir::types::data::{BOOL, Constructor};
use graded_hir::types::primitive;
use graded_hir::types::resources;
use graded_hir::{GlobalName, Space};
use graded_syntax::Dialect;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};
use std::sync::Arc;

use super::{Foreign, Module, Renames};

/// A language's rules for names.
pub(super) struct Lexicon {
    pub(super) keywords: &'static [&'static str],
    /// The names that a module may not declare, for each [`Space`].
    pub(super) built_in: [&'static str; 3],
    /// The wishes of all the helpers that the output may add.
    pub(super) helpers: fn() -> Vec<&'static str>,
    /// Whether a character is legal in a name, as its first or as a later one.
    pub(super) allows: fn(letter: char, is_first: bool) -> bool,
}

impl Lexicon {
    /// The name with each illegal character respelled, for instance as `u` and its code in hex.
    fn wish(&self, space: Space, name: &SmolStr, dialect: Dialect) -> SmolStr {
        let written = graded_syntax::spelled_out(&as_written(name, dialect));
        let spell = |(place, letter): (usize, char)| match letter {
            _ if (self.allows)(letter, place == 0) => letter.to_string(),
            _ if place == 0 && space != Space::Value => format!("U{:x}", letter as u32),
            '_' => "u_".to_owned(),
            '-' => "_".to_owned(),
            _ => format!("u{:x}", letter as u32),
        };
        let is_legal = |(place, letter)| (self.allows)(letter, place == 0);
        match written == "_" || written.chars().enumerate().all(is_legal) {
            true => written,
            false => written.chars().enumerate().map(spell).collect(),
        }
    }
}

pub(super) fn as_written(name: &SmolStr, dialect: Dialect) -> SmolStr {
    dialect.external(name)
}

/// `wish`, with as many primes as make it free.
pub(super) fn primed(mut wish: SmolStr, is_taken: impl Fn(&SmolStr) -> bool) -> SmolStr {
    while is_taken(&wish) {
        wish = format_smolstr!("{wish}'");
    }
    wish
}

/// The data type whose constructors are the members of a powerset semiring's sets. Granule needs
/// one for the `T` of `Set T`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Universe {
    pub(super) name: SmolStr,
    /// The spellings of the constructors, in the order of [`members`].
    pub(super) members: Vec<SmolStr>,
    /// Its name in the source, or `None` if the output must declare it.
    pub(super) declared_as: Option<GlobalName>,
}

/// The names that a set can contain, if `base` is a powerset semiring.
pub(super) fn members(base: &Base) -> Option<Vec<SmolStr>> {
    let everything = if is_dual(base) { base.zero() } else { base.one() };
    if let Literal::Set(names) = base.write(&everything) { Some(names) } else { None }
}

/// Granule's own `Capability` or `IOElem`, if those are the members.
fn built_in_universe(members: &[SmolStr]) -> Option<Universe> {
    let is_it = |data: &&Arc<DataType>| {
        data.variants.len() == members.len()
            && members.iter().all(|own| data.constructor(own).is_some())
    };
    let name = &resources::data_types().iter().find(is_it).filter(|_| members.len() > 1)?.name;
    Some(Universe {
        name: name.text.clone(),
        members: members.to_vec(),
        declared_as: Some(name.clone()),
    })
}

pub(super) fn is_dual(base: &Base) -> bool {
    base.name().starts_with(Powerset::DUAL_NAME)
}

/// The spellings of a project's top-level names and helpers. It lists only the declared names that
/// change, so most edits leave it equal and memoized items stay valid.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spellings {
    pub(super) language: Foreign,
    renames: Renames,
    /// Keyed by the names that `renames` gives.
    changed: BTreeMap<(Space, SmolStr), SmolStr>,
    /// The helpers that did not get their wishes.
    helpers: BTreeMap<&'static str, SmolStr>,
    /// Keyed by the [`members`] of the semiring.
    pub(super) universes: BTreeMap<Vec<SmolStr>, Universe>,
    /// The index in [`STAND_INS`] of the first that the program uses, or else 0.
    stand_in: usize,
}

/// Granule's semirings in which one grade can be above both 0 and 1.
const STAND_INS: [fn() -> Base; 3] = [builtin::interval, builtin::linearity, builtin::security];

impl Spellings {
    /// `rings` has the ring of each definition.
    pub fn new<'a>(
        language: Foreign,
        modules: &[Module<'_>],
        is_bundled: bool,
        rings: impl Iterator<Item = &'a Ring>,
    ) -> Spellings {
        let (lexicon, renames) =
            (language.lexicon(), Renames::new(modules, is_bundled, |_, _| false));
        let words = |text: &'static str| text.split_whitespace().map(SmolStr::new_static);
        let mut taken = lexicon.built_in.map(|own| FxHashSet::from_iter(words(own)));
        taken[Space::Value as usize]
            .extend(lexicon.keywords.iter().copied().map(SmolStr::new_static));
        if language == Foreign::Haskell || !super::is_all_granule(modules) {
            taken[Space::Constructor as usize].extend(words("False True"));
        }
        // A Haskell constructor may be promoted, and is then among the types.
        if modules.iter().any(|own| own.dialect == Dialect::Haskell) {
            taken[Space::Constructor as usize]
                .extend(words(lexicon.built_in[Space::Type as usize]).filter(|own| own != "IO"));
        }
        // Names that are legal and free are taken first, so no respelled name displaces one.
        let (mut seen, mut wishes) = (FxHashSet::default(), Vec::new());
        for module in modules {
            let names = module.declared().map(|(space, name)| (space, renames.of(space, &name)));
            for (space, ref name) in names.filter(|own| seen.insert(own.clone())) {
                let wish = lexicon.wish(space, name, module.dialect);
                if wish != *name || !taken[space as usize].insert(wish.clone()) {
                    wishes.push((
                        wish != as_written(name, module.dialect),
                        space,
                        name.clone(),
                        wish,
                    ));
                }
            }
        }
        wishes.sort_by_key(|(is_mended, space, name, wish)| {
            (*is_mended || taken[*space as usize].contains(wish), *space, name.clone())
        });
        let mut changed = BTreeMap::new();
        for (_, space, name, wish) in wishes {
            let spelled = primed(wish, |own| taken[space as usize].contains(own));
            taken[space as usize].insert(spelled.clone());
            changed.insert((space, name), spelled);
        }
        let mut take = |wish: SmolStr| {
            let spelled = primed(wish, |own| taken.iter().any(|names| names.contains(own)));
            taken[0].insert(spelled.clone());
            spelled
        };
        let helpers = (lexicon.helpers)().into_iter().map(|wish| (wish, take(wish.into())));
        let helpers = helpers.filter(|(wish, spelled)| wish != spelled).collect();

        let bases: FxHashMap<&str, &Base> =
            rings.flat_map(Ring::lanes).map(|own| (own.name(), own)).collect();
        let stand_in =
            STAND_INS.iter().position(|own| bases.contains_key(own().name())).unwrap_or(0);
        let mut spellings =
            Spellings { language, renames, changed, helpers, universes: BTreeMap::new(), stand_in };
        for members in bases.into_values().filter_map(members).collect::<BTreeSet<_>>() {
            let universe = spellings
                .declared_universe(modules, &members)
                .or_else(|| built_in_universe(&members))
                .unwrap_or_else(|| {
                    let wish =
                        |own: &SmolStr| lexicon.wish(Space::Constructor, own, Dialect::Native);
                    let members = members.iter().map(|own| take(wish(own))).collect();
                    Universe { name: take("Capabilities".into()), members, declared_as: None }
                });
            spellings.universes.insert(members, universe);
        }
        spellings
    }

    /// The ring written in place of `Any` for a definition with hypotheses such as
    /// `{0 <= r, 1 <= r}`, which `gr` finds unsatisfiable in a polymorphic semiring.
    pub(super) fn stand_in(&self) -> Ring {
        Ring::Base(STAND_INS[self.stand_in]())
    }

    /// The data type of a Granule source whose constructors are exactly `members`, if any.
    fn declared_universe(&self, modules: &[Module<'_>], members: &[SmolStr]) -> Option<Universe> {
        modules.iter().filter(|module| module.dialect == Dialect::Granule).find_map(|module| {
            let constructors = &module.outline.constructors;
            let (_, data) = constructors.get(members.first()?)?;
            let own = constructors.iter().filter(|(_, (_, index))| index == data);
            let name = &module.item_name(*data).1;
            let is_same =
                own.map(|(name, _)| name).collect::<BTreeSet<_>>() == members.iter().collect();
            is_same.then(|| Universe {
                name: self.of(Space::Type, name),
                members: members
                    .iter()
                    .map(|own| self.of(Space::Constructor, &GlobalName::new(name.module, own)))
                    .collect(),
                declared_as: Some(name.clone()),
            })
        })
    }

    pub(super) fn of(&self, space: Space, name: &GlobalName) -> SmolStr {
        let key = (space, self.renames.of(space, name));
        self.changed.get(&key).cloned().unwrap_or(key.1)
    }

    /// The spelling of every type with this name, or `None` if they may differ.
    pub(super) fn of_any_type(&self, text: &SmolStr) -> Option<SmolStr> {
        let spelled = self.changed.get(&(Space::Type, text.clone())).unwrap_or(text);
        (!self.renames.changes(Space::Type, text)).then(|| spelled.clone())
    }

    /// The names of a core's variables, before they are spelled. None captures a definition.
    pub(super) fn local_names(&self, core: &Core) -> Vec<SmolStr> {
        erase::local_names(core, &|space, name| self.renames.of(space, name))
    }

    pub(super) fn helper(&self, wish: &'static str) -> &str {
        self.helpers.get(wish).map_or(wish, SmolStr::as_str)
    }
}

/// What the text of a definition needs of the rest of the program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Needs {
    /// Definitions and types.
    pub(super) items: BTreeSet<GlobalName>,
    pub(super) helpers: BTreeSet<&'static str>,
    /// The members of each [`Universe`] that the output must declare.
    pub(super) universes: BTreeSet<Vec<SmolStr>>,
}

impl Needs {
    pub(super) fn extend(&mut self, other: &Needs) {
        self.items.extend(other.items.iter().cloned());
        self.helpers.extend(&other.helpers);
        self.universes.extend(other.universes.iter().cloned());
    }
}

/// Spells the names in one definition, and notes what they refer to.
pub(super) struct Names<'a> {
    pub(super) spellings: &'a Spellings,
    pub(super) dialect: Dialect,
    /// The names of the definition's term variables, before they are spelled.
    pub(super) locals: Vec<SmolStr>,
    variables: FxHashMap<SmolStr, SmolStr>,
    pub(super) needs: RefCell<Needs>,
}

impl<'a> Names<'a> {
    /// Spells the `locals` and the other `variables` so that none is a keyword, `is_reserved`, or captures one of the
    /// `globals` that the definition uses. A variable that has a global's name in the source shares
    /// its spelling.
    pub(super) fn new(
        spellings: &'a Spellings,
        dialect: Dialect,
        locals: Vec<SmolStr>,
        variables: impl Iterator<Item = SmolStr>,
        globals: impl Iterator<Item = GlobalName>,
        is_reserved: impl Fn(&str) -> bool,
    ) -> Names<'a> {
        let lexicon = spellings.language.lexicon();
        let mut spelled: FxHashMap<SmolStr, SmolStr> = globals
            .map(|name| {
                (spellings.renames.of(Space::Value, &name), spellings.of(Space::Value, &name))
            })
            .collect();
        let mut taken: FxHashSet<SmolStr> = spelled.values().cloned().collect();
        let is_banned = |name: &str| lexicon.keywords.contains(&name) || is_reserved(name);
        let wish = |name: SmolStr| {
            let wish = lexicon.wish(Space::Value, &name, dialect);
            (wish != as_written(&name, dialect) || is_banned(&wish), name, wish)
        };
        let all = locals.iter().cloned().chain(variables);
        let mut wishes = Vec::from_iter(all.filter(|name| !spelled.contains_key(name)).map(wish));
        wishes.sort_unstable();
        wishes.dedup();
        taken.reserve(wishes.len());
        spelled.reserve(wishes.len());
        for (_, name, wish) in wishes {
            let spelling = primed(wish, |own| taken.contains(own) || is_banned(own));
            taken.insert(spelling.clone());
            spelled.insert(name, spelling);
        }
        Names { spellings, dialect, locals, variables: spelled, needs: RefCell::default() }
    }

    /// For a declaration with no body.
    pub(super) fn of_parameters(
        spellings: &'a Spellings,
        dialect: Dialect,
        parameters: impl Iterator<Item = SmolStr>,
    ) -> Names<'a> {
        Names::new(spellings, dialect, Vec::new(), parameters, std::iter::empty(), |_| false)
    }

    pub(super) fn variable(&self, name: &SmolStr) -> SmolStr {
        self.variables.get(name).unwrap_or(name).clone()
    }

    /// A name that no variable or definition has, and that is not `taken`.
    pub(super) fn unused(&self, wish: &str, taken: &[SmolStr]) -> SmolStr {
        let all = self.variables.values().chain(taken);
        primed(wish.into(), |name| all.clone().any(|own| own == name))
    }

    pub(super) fn value(&self, name: &GlobalName) -> SmolStr {
        self.needs.borrow_mut().items.insert(name.clone());
        self.spellings.of(Space::Value, name)
    }

    /// A built-in name of an extension with resources.
    fn of_resources(&self, name: &GlobalName) -> Option<SmolStr> {
        resources::feature_of(&name.text).filter(|_| name.module == ModuleId::BUILT_IN)?;
        let helper = super::haskell::actions::named(name)
            .filter(|_| self.spellings.language == Foreign::Haskell);
        Some(helper.map_or_else(|| name.text.clone(), |own| self.helper(own)))
    }

    pub(super) fn ty(&self, name: &GlobalName) -> SmolStr {
        if name.is("K") {
            return self.helper("K");
        }
        if let Some(spelled) = self.of_resources(name) {
            return spelled;
        }
        if name.is(primitive::DFLOAT) {
            return name.text.clone();
        }
        if !primitive::TYPES.contains(&name.text.as_str()) {
            self.needs.borrow_mut().items.insert(name.clone());
        }
        self.spellings.of(Space::Type, name)
    }

    pub(super) fn constructor(&self, constructor: &Constructor) -> SmolStr {
        let name = &constructor.name();
        match self.ty(&constructor.data.name) == BOOL {
            true => name.text.clone(),
            false => self
                .of_resources(name)
                .unwrap_or_else(|| self.spellings.of(Space::Constructor, name)),
        }
    }

    /// A constructor as an index, of this kind.
    pub(super) fn promoted(&self, name: &GlobalName, kind: &Kind) -> SmolStr {
        match kind.result() {
            Kind::Data(data) if self.ty(data) == BOOL => name.text.clone(),
            _ => self
                .of_resources(name)
                .unwrap_or_else(|| self.spellings.of(Space::Constructor, name)),
        }
    }

    /// The spelling of a helper, which is recorded as needed.
    pub(super) fn helper(&self, wish: &'static str) -> SmolStr {
        self.needs.borrow_mut().helpers.insert(wish);
        self.spellings.helper(wish).into()
    }
}
