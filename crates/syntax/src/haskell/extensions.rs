//! The pragmas at the top of a file. Most syntax is read with or without its extension, so only those that
//! change a meaning or a verdict are kept.

use bitflags::bitflags;

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Extensions: u32 {
        const LINEAR_TYPES = 1;
        const IMPLICIT_PRELUDE = 1 << 1;
        const REBINDABLE_SYNTAX = 1 << 2;
        const MONO_LOCAL_BINDS = 1 << 3;
        const STRICT = 1 << 4;
        const DEEP_SUBSUMPTION = 1 << 5;
        const NEGATIVE_LITERALS = 1 << 6;
        const TEMPLATE_HASKELL = 1 << 7;
        const QUASI_QUOTES = 1 << 8;
        const MAGIC_HASH = 1 << 9;
        const UNBOXED_TUPLES = 1 << 10;
        const PATTERN_SYNONYMS = 1 << 11;
        const OVERLOADED_STRINGS = 1 << 12;
        const OVERLOADED_LISTS = 1 << 13;
        const IMPREDICATIVE_TYPES = 1 << 14;
        const CPP = 1 << 15;
        const ARROWS = 1 << 16;
        const RECURSIVE_DO = 1 << 17;
        const IMPLICIT_PARAMS = 1 << 18;
        const RECORD_DOT = 1 << 19;
        const PARTIAL_SIGNATURES = 1 << 20;
        const MONOMORPHISM_RESTRICTION = 1 << 21;
        /// `-fdefer-typed-holes`
        const DEFERRED_HOLES = 1 << 22;
        const DUPLICATE_FIELDS = 1 << 23;
        const LIBERAL_SYNONYMS = 1 << 24;
        const SUPERCLASS_CYCLES = 1 << 25;
    }
}

impl Default for Extensions {
    fn default() -> Extensions {
        Extensions::IMPLICIT_PRELUDE | Extensions::MONOMORPHISM_RESTRICTION
    }
}

impl Extensions {
    /// What a name turns on, and what else it implies.
    fn named(name: &str) -> [Extensions; 2] {
        let none = Extensions::empty();
        let own = match name {
            "LinearTypes" => return [Extensions::LINEAR_TYPES, Extensions::MONO_LOCAL_BINDS],
            "GADTs" | "TypeFamilies" => return [none, Extensions::MONO_LOCAL_BINDS],
            "Haskell98" | "Haskell2010" | "DeepSubsumption" => Extensions::DEEP_SUBSUMPTION,
            "GHC2024" | "MonoLocalBinds" => Extensions::MONO_LOCAL_BINDS,
            "ImplicitPrelude" => Extensions::IMPLICIT_PRELUDE,
            "RebindableSyntax" => Extensions::REBINDABLE_SYNTAX,
            "MonomorphismRestriction" => Extensions::MONOMORPHISM_RESTRICTION,
            "Strict" => Extensions::STRICT,
            "NegativeLiterals" | "LexicalNegation" => Extensions::NEGATIVE_LITERALS,
            "TemplateHaskell" | "TemplateHaskellQuotes" => Extensions::TEMPLATE_HASKELL,
            "QuasiQuotes" => Extensions::QUASI_QUOTES,
            "MagicHash" => Extensions::MAGIC_HASH,
            "UnboxedTuples" | "UnboxedSums" => Extensions::UNBOXED_TUPLES,
            "PatternSynonyms" => Extensions::PATTERN_SYNONYMS,
            "OverloadedStrings" => Extensions::OVERLOADED_STRINGS,
            "OverloadedLists" => Extensions::OVERLOADED_LISTS,
            "ImpredicativeTypes" => Extensions::IMPREDICATIVE_TYPES,
            "CPP" => Extensions::CPP,
            "Arrows" => Extensions::ARROWS,
            "RecursiveDo" => Extensions::RECURSIVE_DO,
            "ImplicitParams" => Extensions::IMPLICIT_PARAMS,
            "OverloadedRecordDot" => Extensions::RECORD_DOT,
            "PartialTypeSignatures" => Extensions::PARTIAL_SIGNATURES,
            "DuplicateRecordFields" => Extensions::DUPLICATE_FIELDS,
            "LiberalTypeSynonyms" => Extensions::LIBERAL_SYNONYMS,
            "UndecidableSuperClasses" => Extensions::SUPERCLASS_CYCLES,
            _ => none,
        };
        [own, none]
    }

    fn turn(&mut self, name: &str) {
        match name.strip_prefix("No") {
            Some(negated) => *self -= Extensions::named(negated)[0],
            None => self.extend(Extensions::named(name)),
        }
        if name == "RebindableSyntax" {
            *self -= Extensions::IMPLICIT_PRELUDE;
        }
    }

    /// Takes in a comment, if it is a `LANGUAGE` or an `OPTIONS_GHC` pragma.
    pub(super) fn read(&mut self, comment: &str) {
        let Some(inside) = comment.strip_prefix("{-#").and_then(|own| own.strip_suffix("#-}"))
        else {
            return;
        };
        let mut words = inside
            .split(|own: char| own == ',' || own.is_whitespace())
            .filter(|own| !own.is_empty());
        match words.next().map(str::to_ascii_uppercase).as_deref() {
            Some("LANGUAGE") => words.for_each(|name| self.turn(name)),
            Some("OPTIONS_GHC") => words.for_each(|flag| match flag.strip_prefix("-X") {
                Some(name) => self.turn(name),
                None if flag == "-fdefer-typed-holes" => *self |= Extensions::DEFERRED_HOLES,
                None => {}
            }),
            _ => {}
        }
    }
}
