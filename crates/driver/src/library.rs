//! The standard library, which is part of the binary.

macro_rules! modules {
    ($($name:literal)*) => {
        /// Each module's name and text.
        pub(crate) const MODULES: &[(&str, &str)] = &[$(
            (concat!("Linear.", $name), include_str!(concat!("../library/Linear/", $name, ".grd"))),
            (concat!("Graded.", $name), include_str!(concat!("../library/Graded/", $name, ".grd"))),
        )*];
    };
}

modules!("Bool" "Box" "Either" "Function" "List" "Maybe" "Pair" "Prelude");

/// The path of a module's source, from the root of a project.
pub(crate) fn relative_path(module: &str) -> String {
    format!("{}.grd", module.replace('.', "/"))
}

/// The path that a module of the library is known by.
pub(crate) fn path(module: &str) -> String {
    format!("<library>/{}", relative_path(module))
}
