//! The two surface syntaxes.

/// Both are read into the same trees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    #[default]
    Native,
    Granule,
}

impl Dialect {
    pub fn of_path(path: &str) -> Dialect {
        if path.ends_with(".gr") { Dialect::Granule } else { Dialect::Native }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Dialect::Native => "grd",
            Dialect::Granule => "gr",
        }
    }
}
