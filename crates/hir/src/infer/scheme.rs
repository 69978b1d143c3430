//! Finds the signature of a definition that has none, or has one with `_` in it.

use std::sync::Arc;

use graded_grades::{Assumptions, Generalised, Grade, generalise, simplify, solve};
use graded_syntax::descend;
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use super::{Inference, MAX_TYPE_SIZE, conclude, infer, too_large};
use crate::body::Body;
use crate::types::ty::Meta;
use crate::{Error, Family, Scheme, Signature, Sort, Type, TypeKind, TypeParameter, TypeVariable};

/// `body` was lowered under the signature with blanks. `lower` lowers it again under a candidate
/// signature, so that the candidate can be checked.
/// A definition that `is_local` has no other callers to serve, so it gets no hypotheses where plain grades do as well.
pub fn infer_signature(
    body: &Body,
    is_local: bool,
    lower: impl Fn(&Arc<Signature>) -> Option<Body>,
) -> Result<Arc<Signature>, Vec<Error>> {
    let (inference, blank) = (infer(body), &body.signature);
    let errors = || conclude(&inference, &solve(&inference.problem)).err().unwrap_or_default();
    // If inference fails the body is not typed again, so its notices must be reported here.
    let with_notices = |errors: Vec<Error>| [&inference.notices[..], &errors].concat();
    if !inference.has_only_grades_left() {
        return Err(with_notices(errors()));
    }
    let ty = inference.metas.resolver(&[], false).resolve(&blank.scheme.ty);
    if ty.size() > MAX_TYPE_SIZE {
        return Err(with_notices(vec![too_large()]));
    }
    let mut visible = Vec::new();
    grades_of(&ty, &mut visible);
    // The solver generalises only where there is one set of hypotheses.
    let general = inference
        .problem
        .is_flat()
        .then(|| generalise(&inference.problem, &visible))
        .flatten()
        .and_then(|found| close(&inference, &ty, found));
    // The solver is incomplete, so it may fail to check the body against the generalised scheme.
    // Then fall back on one particular solution, with no new grade variables.
    let checks = |signature: &Arc<Signature>| {
        lower(signature).map(|body| infer(&body)).is_some_and(|again| {
            again.has_only_grades_left() && solve(&again.problem).failures.is_empty()
        })
    };
    let general = general.filter(|found| inference.problem.constraints.is_empty() || checks(found));
    let particular = || {
        let solution =
            Some(solve(&inference.problem)).filter(|solution| solution.failures.is_empty())?;
        close(
            &inference,
            &ty,
            Generalised {
                assumptions: Assumptions::clone(&blank.scheme.grades),
                values: solution.values,
            },
        )
    };
    let is_plainer = is_local
        && body.language.family() == Family::Graded
        && has_grades_only_on_parameters(&ty)
        && general.as_ref().is_some_and(|own| {
            own.scheme.grades.hypotheses.len() > blank.scheme.grades.hypotheses.len()
        });
    let found = if is_plainer {
        particular().filter(checks).or(general)
    } else {
        general.or_else(particular)
    };
    found.ok_or_else(|| {
        with_notices(
            Some(errors())
                .filter(|errors| !errors.is_empty())
                .unwrap_or_else(|| vec![unwritable(blank)]),
        )
    })
}

/// Whether the only unknown grades are those of the outermost arrows. A caller can then only gain from smaller ones.
fn has_grades_only_on_parameters(mut ty: &Type) -> bool {
    let is_open = |ty: &Type| ty.any(&mut |own| own.kind().grade().is_some_and(Grade::has_unknown));
    while let TypeKind::Function(from, _, to) = ty.kind()
        && !is_open(from)
    {
        ty = to;
    }
    !is_open(ty)
}

fn unwritable(blank: &Signature) -> Error {
    let message = format!(
        "the grades of `{}` cannot be written down, so it needs a full signature",
        blank.name
    );
    Error::new(graded_syntax::Code::SignatureNeeded, message, crate::Anchor::Name, "")
}

/// Collects the grades of `ty` in the order that they are printed.
fn grades_of(ty: &Type, grades: &mut Vec<Grade>) {
    let mut children = ty.kind().children();
    children.next().into_iter().for_each(|first| descend(|| grades_of(first, grades)));
    grades.extend(ty.kind().grade().cloned());
    children.for_each(|child| descend(|| grades_of(child, grades)));
}

/// For `"ab"`: `a`, `b`, `a1`, `b1`, `a2` and so on.
fn names(letters: &'static str) -> impl Iterator<Item = SmolStr> {
    let round = move |round: usize| {
        letters.chars().map(move |letter| {
            if round == 0 {
                format_smolstr!("{letter}")
            } else {
                format_smolstr!("{letter}{round}")
            }
        })
    };
    (0..).flat_map(round)
}

/// The signature with type `ty`, in which each open type unknown becomes a new type variable.
/// `None` if one of its grades has no source syntax.
fn close(
    inference: &Inference,
    ty: &Type,
    Generalised { mut assumptions, values }: Generalised,
) -> Option<Arc<Signature>> {
    let blank = &*inference.draft.signature;
    let is_free = |name: &SmolStr| {
        blank.scheme.binders().all(|(sort, index)| blank.scheme.binder_name(sort, index) != name)
    };
    let declared = blank.scheme.grades.variables.len();
    for (variable, name) in
        assumptions.variables[declared..].iter_mut().zip(names("rstuvw").filter(is_free))
    {
        variable.name = name;
    }
    let mut closer = Closer {
        assumptions: &assumptions,
        values: &values,
        first: blank.scheme.types.len(),
        opened: Vec::new(),
        variables: FxHashMap::default(),
        is_writable: true,
    };
    let ty = closer.close(ty);
    let (types, grades) = (closer.variables.len(), assumptions.variables.len() - declared);
    let sorts = [(Sort::Type, types), (Sort::Grade, grades)]
        .map(|(sort, count)| vec![sort; count])
        .concat();
    let parameter = |(name, unknown): (SmolStr, &Type)| TypeParameter {
        name,
        kind: inference.metas.kind_of(unknown).clone(),
    };
    let parameters = names("abcdefgh").filter(is_free).zip(&closer.opened).map(parameter);
    let scheme = Scheme {
        types: blank.scheme.types.iter().cloned().chain(parameters).collect(),
        grades: Arc::new(assumptions.clone()),
        order: [&blank.scheme.order[..], &sorts].concat().into(),
        predicates: blank.scheme.predicates.clone(),
        ty,
    };
    closer.is_writable.then(|| Arc::new(Signature { scheme, blanks: None, ..blank.clone() }))
}

struct Closer<'a> {
    assumptions: &'a Assumptions,
    values: &'a [Option<Grade>],
    /// The number of the first new type variable.
    first: usize,
    variables: FxHashMap<Meta, Type>,
    /// The type unknown behind each new type variable, in order.
    opened: Vec<Type>,
    is_writable: bool,
}

impl Closer<'_> {
    fn close(&mut self, ty: &Type) -> Type {
        if let TypeKind::Meta(meta) = ty.kind() {
            let next = TypeVariable((self.first + self.variables.len()) as u32);
            return self
                .variables
                .entry(*meta)
                .or_insert_with(|| {
                    self.opened.push(ty.clone());
                    TypeKind::Variable(next).into()
                })
                .clone();
        }
        let grade = ty.kind().grade().map(|grade| match grade.has_unknown() {
            true => Some(simplify(self.assumptions, &grade.resolve(self.values)))
                .filter(Grade::is_writable)
                .unwrap_or_else(|| grade.resolve(self.values)),
            false => grade.clone(),
        });
        self.is_writable &= grade.as_ref().is_none_or(Grade::is_writable);
        ty.map(|child| self.close(child), |own| grade.unwrap_or_else(|| own.clone()))
    }
}
