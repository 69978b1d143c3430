//! The standard library, which is part of the binary.

use graded_syntax::Dialect;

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

/// The path of a module's source, from the root of a project.
pub(crate) fn relative_path(module: &str, dialect: Dialect) -> String {
    format!("{}.{}", module.replace('.', "/"), dialect.extension())
}

/// The paths that an import may mean, from the first to try. The library is in the native language.
pub(crate) fn candidates(module: &str, importer: Dialect) -> impl Iterator<Item = String> {
    let imports = importer.surface().imports;
    let standard = imports.contains(&Dialect::Native).then(|| path(module));
    imports.iter().map(|own| relative_path(module, *own)).chain(standard)
}

/// The path that a module of the library is known by.
pub(crate) fn path(module: &str) -> String {
    format!("<library>/{}", relative_path(module, Dialect::Native))
}

pub(crate) fn is_path(path: &str) -> bool {
    path.starts_with("<library>/")
}

/// Whether a source is a module of the standard library, with its original text.
pub(crate) fn has(source_path: &str, text: &str) -> bool {
    is_path(source_path)
        && MODULES.iter().any(|(name, own)| *own == text && path(name) == source_path)
}
