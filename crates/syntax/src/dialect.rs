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
        match path.rsplit_once('.') {
            Some((_, extension)) if extension.eq_ignore_ascii_case("gr") => Dialect::Granule,
            _ => Dialect::Native,
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Dialect::Native => "grd",
            Dialect::Granule => "gr",
        }
    }
}
