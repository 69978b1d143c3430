//! Unification of kinds. A kind that nothing decides is `Type`.

use graded_syntax::descend;

use super::Kind;

#[derive(Default)]
pub(crate) struct Kinds(Vec<Option<Kind>>);

impl Kinds {
    pub(crate) fn fresh(&mut self) -> Kind {
        self.0.push(None);
        Kind::Meta(self.0.len() as u32 - 1)
    }

    pub(crate) fn head(&self, kind: &Kind) -> Kind {
        let mut kind = kind;
        while let Kind::Meta(meta) = kind
            && let Some(value) = &self.0[*meta as usize]
        {
            kind = value;
        }
        kind.clone()
    }

    /// Whether it has this meta, or with `None` any, still open in it.
    pub(crate) fn has_open(&self, kind: &Kind, meta: Option<u32>) -> bool {
        match self.head(kind) {
            Kind::Meta(own) => meta.is_none_or(|meta| meta == own),
            Kind::Arrow(parts) => parts.iter().any(|own| descend(|| self.has_open(own, meta))),
            _ => false,
        }
    }

    pub(crate) fn unify(&mut self, left: &Kind, right: &Kind) -> bool {
        if let (Kind::Type, Kind::Type) = (left, right) {
            return true;
        }
        match (self.head(left), self.head(right)) {
            (left, right) if left == right => true,
            (Kind::Meta(meta), other) | (other, Kind::Meta(meta)) => {
                let is_finite = !self.has_open(&other, Some(meta));
                self.0[meta as usize] = is_finite.then_some(other);
                is_finite
            }
            (Kind::Arrow(left), Kind::Arrow(right)) => {
                descend(|| self.unify(&left[0], &right[0]) && self.unify(&left[1], &right[1]))
            }
            _ => false,
        }
    }

    pub(crate) fn settled(&self, kind: &Kind) -> Kind {
        match self.head(kind) {
            Kind::Meta(_) => Kind::Type,
            Kind::Arrow(parts) => {
                descend(|| Kind::arrow(self.settled(&parts[0]), self.settled(&parts[1])))
            }
            other => other,
        }
    }
}
