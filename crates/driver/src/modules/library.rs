//! The standard library, which is part of the binary.

use graded_syntax::Dialect;

use crate::db::source::Source;

macro_rules! modules {
    ($($name:literal)*) => {
        /// Each module's name and text.
        pub(crate) const MODULES: &[(&str, &str)] = &[$(
            (concat!("Linear.", $name), include_str!(concat!("../../library/Linear/", $name, ".grd"))),
            (concat!("Graded.", $name), include_str!(concat!("../../library/Graded/", $name, ".grd"))),
        )*];
    };
}

modules!("Bool" "Box" "Either" "Function" "List" "Maybe" "Pair" "Prelude" "Vec");

macro_rules! haskell_modules {
    ($($path:literal)*) => {
        /// Each Haskell module's path and text.
        const HASKELL: &[(&str, &str)] = &[$(
            (concat!("<library>/", $path, ".hs"), include_str!(concat!("../../library/haskell/", $path, ".hs"))),
        )*];
    };
}

haskell_modules!(
    "Control/Applicative" "Control/Functor/Linear" "Control/Monad" "Data/Bool" "Data/Bool/Linear"
    "Data/Char" "Data/Either" "Data/Either/Linear" "Data/Foldable" "Data/Function" "Data/Functor"
    "Data/Functor/Compose" "Data/Functor/Const" "Data/Functor/Identity" "Data/Functor/Linear"
    "Data/Kind" "Data/List" "Data/List/Linear" "Data/List/NonEmpty" "Data/Maybe" "Data/Maybe/Linear"
    "Data/Monoid" "Data/Monoid/Linear" "Data/Num/Linear" "Data/Ord" "Data/Ord/Linear"
    "Data/Traversable" "Data/Tuple" "Data/Tuple/Linear" "Data/Unrestricted/Linear" "Data/Void"
    "GHC/Base" "GHC/Exts" "GHC/Internal/Base" "GHC/Stack" "GHC/Types" "Numeric" "Prelude"
    "Prelude/Linear" "System/IO" "System/IO/Error" "System/IO/Unsafe" "Text/Read" "Unsafe/Coerce"
    "Unsafe/Linear"
);

pub(crate) const HASKELL_BASE: &str = "<library>/GHC/Internal/Base.hs";

/// The path and the text of each module.
pub(crate) fn sources() -> impl Iterator<Item = (String, &'static str)> {
    let native = MODULES.iter().map(|(name, text)| (path(name, Dialect::Native), *text));
    native.chain(HASKELL.iter().map(|(path, text)| ((*path).to_owned(), *text)))
}

/// The path of a module's source, from the root of a project.
pub(crate) fn relative_path(module: &str, dialect: Dialect) -> String {
    format!("{}.{}", module.replace('.', "/"), dialect.extension())
}

/// The paths that an import may mean, from the first to try. A module of the library imports only others.
pub(crate) fn candidates(module: &str, importer: &Source) -> impl Iterator<Item = String> {
    let dialects = importer.dialect().surface().imports.iter();
    let own = dialects.clone().filter(|_| !(importer.is_linked() && is_path(&importer.path)));
    own.map(|own| relative_path(module, *own)).chain(dialects.map(|own| path(module, *own)))
}

/// The path that a module of the library is known by.
pub(crate) fn path(module: &str, dialect: Dialect) -> String {
    format!("<library>/{}", relative_path(module, dialect))
}

pub(crate) fn is_path(path: &str) -> bool {
    path.starts_with("<library>/")
}

/// Whether a source is a module of the standard library, with its original text.
pub(crate) fn has(source_path: &str, text: &str) -> bool {
    is_path(source_path) && sources().any(|(path, own)| own == text && path == source_path)
}
