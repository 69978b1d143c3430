//! A calculus is a family and a set of features.

use std::fmt;

use bitflags::bitflags;
use graded_grades::Grade;
use graded_syntax::Dialect;

use crate::Mode;
use crate::frontend::{Policy, policy};

/// One of the type systems that a file can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Calculus {
    /// Linear functions and graded boxes.
    LinearBase,
    /// `LinearBase` with pairs, sums and unit.
    LinearCore,
    /// `LinearCore` where a box can be pushed into a pair, a sum or unit.
    LinearPushCore,
    /// Graded functions.
    GradedBase,
    /// `GradedBase` with graded boxes.
    GradedModalBase,
    /// `GradedModalBase` with pairs, sums and unit.
    GradedModalCore,
    /// `GradedBase` with first-class polymorphism.
    GradedPolyBase,
    /// Ordinary functions and graded boxes, where every grade in use collapses to `Many`.
    CartesianBase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    Linear,
    Graded,
    Cartesian,
}

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Features: u32 {
        const LINEAR_ARROW = 1;
        const GRADED_ARROW = 1 << 1;
        const BOXES = 1 << 2;
        /// Pairs, sums and unit, and with them data types and general patterns.
        const DATA = 1 << 3;
        const PUSH = 1 << 4;
        const FORALL = 1 << 5;
        const GENERAL_UNBOX = 1 << 6;
        const PLAIN_ARROW = 1 << 7;
        /// A match need not be exhaustive.
        const PARTIAL = 1 << 8;
        /// Some definitions may be used over other rings. See `Signature::serves`.
        const SHARED = 1 << 9;
/// Constructors with schemes, and types that take grades or constructors as arguments.
const INDEXED = 1 << 10;
/// `exists`, and quantifiers over other kinds than `Type`.
const QUANTIFIERS = 1 << 11;
/// `push @T`, `pull @T`, `drop @T` and `copyShape @T`.
const DERIVED = 1 << 12;
/// A grade may be of another semiring than its item.
const MIXED = 1 << 13;
/// Granule's `SecurityLevels`: `Private` and `Public` are of `Level`.
const LEVELS = 1 << 14;
/// Granule's `NoTopLevelApprox`: a parameter is used at exactly its grade.
const EXACT = 1 << 15;
        /// `A <e>`, with input and output.
        const EFFECTS = 1 << 16;
        /// Channels.
        const SESSIONS = 1 << 17;
        /// `*A` and `& p A`, with arrays and references.
        const UNIQUENESS = 1 << 18;
        /// Arguments are evaluated before a call, and the content of a box when it is built.
        const BY_VALUE = 1 << 19;
        /// By value, a term that makes a resource may be promoted all the same.
        const UNSAFE_PROMOTION = 1 << 20;
        const RESOURCES = Self::EFFECTS.bits() | Self::SESSIONS.bits() | Self::UNIQUENESS.bits();
/// Granule has these in every file. A translation names only those that it uses.
const ON_DEMAND = Self::INDEXED.bits() | Self::FORALL.bits() | Self::QUANTIFIERS.bits() | Self::DERIVED.bits() | Self::MIXED.bits() | Self::RESOURCES.bits();
    }
}

impl Features {
    /// With the extensions that these bring along. The types of resources have indices and quantifiers.
    pub(crate) fn with_implied(self) -> Features {
        match self.intersects(Features::RESOURCES) {
            true => self | Features::INDEXED | Features::QUANTIFIERS | Features::FORALL,
            false => self,
        }
    }

    /// The extensions that a grade on a box or an arrow needs.
    pub fn of_grade(grade: &Grade) -> Features {
        match grade.sort() {
            _ if grade.is_flat() => Features::empty(),
            Some(_) if grade.unsorted().is_flat() => Features::MIXED,
            Some(_) => Features::MIXED | Features::INDEXED,
            None => Features::INDEXED,
        }
    }
}

impl Calculus {
    /// Every calculus, with each before those that include it.
    pub const ALL: &[Calculus] = &[
        Calculus::LinearBase,
        Calculus::LinearCore,
        Calculus::LinearPushCore,
        Calculus::GradedBase,
        Calculus::GradedModalBase,
        Calculus::GradedModalCore,
        Calculus::GradedPolyBase,
        Calculus::CartesianBase,
    ];

    /// The name after `calculus` in a program.
    pub fn name(self) -> &'static str {
        self.row().0
    }

    fn row(self) -> (&'static str, Features) {
        let linear = Features::LINEAR_ARROW | Features::BOXES;
        let graded = Features::GRADED_ARROW;
        match self {
            Calculus::LinearBase => ("LinearBase", linear),
            Calculus::LinearCore => ("LinearCore", linear | Features::DATA),
            Calculus::LinearPushCore => {
                ("LinearPushCore", linear | Features::DATA | Features::PUSH)
            }
            Calculus::GradedBase => ("GradedBase", graded),
            Calculus::GradedModalBase => ("GradedModalBase", graded | Features::BOXES),
            Calculus::GradedModalCore => {
                ("GradedModalCore", graded | Features::BOXES | Features::DATA)
            }
            Calculus::GradedPolyBase => ("GradedPolyBase", graded | Features::FORALL),
            Calculus::CartesianBase => ("CartesianBase", Features::PLAIN_ARROW | Features::BOXES),
        }
    }
}

impl fmt::Display for Calculus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// A calculus with its extensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Language {
    pub calculus: Calculus,
    pub extensions: Features,
    pub dialect: Dialect,
}

impl From<Calculus> for Language {
    fn from(calculus: Calculus) -> Language {
        Language { calculus, extensions: Features::empty(), dialect: Dialect::default() }
    }
}

impl Language {
    pub const GENERAL_UNBOX: &str = "GeneralUnbox";
    /// Each extension's name, what it adds, and what it needs of the calculus.
    pub const EXTENSIONS: [(&str, Features, Features); 12] = [
        (Language::GENERAL_UNBOX, Features::GENERAL_UNBOX, Features::BOXES),
        ("PartialMatches", Features::PARTIAL, Features::DATA),
        ("SharedDefinitions", Features::SHARED, Features::empty()),
        ("IndexedTypes", Features::INDEXED, Features::DATA),
        ("Quantifiers", Features::QUANTIFIERS.union(Features::FORALL), Features::DATA),
        ("DerivedOperations", Features::DERIVED, Features::DATA),
        ("MixedSemirings", Features::MIXED, Features::DATA),
        ("Effects", Features::EFFECTS, Features::DATA),
        ("Sessions", Features::SESSIONS, Features::DATA),
        ("Uniqueness", Features::UNIQUENESS, Features::DATA),
        ("CallByValue", Features::BY_VALUE, Features::empty()),
        ("UnsafePromotion", Features::UNSAFE_PROMOTION, Features::DATA),
    ];

    /// The rules of the language that the file is written in.
    pub fn policy(self) -> &'static Policy {
        policy(self.dialect)
    }

    /// Whether only a subset of the source language is implemented, as for Granule. A rejected
    /// construct may then be valid, and is reported as `unsupported`.
    pub fn is_read_in_part(self) -> bool {
        self.dialect.surface().is_read_in_part()
    }

    /// The same extensions of another calculus, in the native syntax.
    pub fn with_calculus(self, calculus: Calculus) -> Language {
        Language {
            extensions: self.extensions - Features::LEVELS - Features::EXACT,
            ..calculus.into()
        }
    }

    /// Whether this has every type and term former of `other`. Extensions that add none, such as
    /// `PartialMatches`, are ignored. So are the extensions that are checked at each use of a name.
    pub fn includes(self, other: Language) -> bool {
        self.has(
            other.features()
                - Features::LEVELS
                - Features::EXACT
                - Features::PARTIAL
                - Features::SHARED
                - Features::BY_VALUE
                - Features::UNSAFE_PROMOTION
                - (other.extensions & Features::ON_DEMAND),
        )
    }

    pub fn features(self) -> Features {
        self.calculus.row().1 | self.extensions
    }

    pub fn has(self, features: Features) -> bool {
        self.features().contains(features)
    }

    pub fn family(self) -> Family {
        match self.features() {
            features if features.contains(Features::GRADED_ARROW) => Family::Graded,
            features if features.contains(Features::LINEAR_ARROW) => Family::Linear,
            _ => Family::Cartesian,
        }
    }

    /// The names of its extensions, but of those that Granule has in every file only the ones in `used`.
    pub fn extension_names(self, used: Features) -> impl Iterator<Item = &'static str> {
        let is_named = move |own: Features| {
            self.extensions.contains(own)
                && (!own.intersects(Features::ON_DEMAND) || own.intersects(used))
        };
        Language::EXTENSIONS
            .into_iter()
            .filter(move |(_, own, _)| is_named(*own))
            .map(|(name, ..)| name)
    }

    /// The mode of a variable that is bound with no grade.
    pub(crate) fn ungraded(self) -> Mode {
        if self.family() == Family::Cartesian { Mode::Unrestricted } else { Mode::Linear }
    }

    /// The calculus to suggest when `wanted` is missing: the smallest that has it, preferring one
    /// that includes this calculus, and then one with the same arrow.
    pub(crate) fn nearest_with(self, wanted: Features) -> Option<Calculus> {
        let first_with = |features: Features| {
            Calculus::ALL.iter().copied().find(|other| other.row().1.contains(features))
        };
        let arrows = self.features() & (Features::LINEAR_ARROW | Features::GRADED_ARROW);
        first_with(self.calculus.row().1 | wanted)
            .or_else(|| first_with(arrows | wanted))
            .or_else(|| first_with(wanted))
    }
}
