//! The primitives of `Effects`, `Sessions` and `Uniqueness`. Like a constructor, each uses its operands once
//! in both families. Their schemes are written for the linear family. In the graded one, an arrow inside an
//! operand has grade 1.

use std::sync::{Arc, OnceLock};

use graded_grades::Grade;
use graded_syntax::descend;

use super::{ARRAY, BORROWED, NAME, REFERENCE, built, kind, permission};
use crate::types::data::DataType;

use crate::{
    Family, Features, Instances, Kind, Mode, Predicate, Rigid, Scheme, Sort, Type, TypeKind,
    TypeParameter, TypeVariable,
};

macro_rules! operations {
    ($($feature:ident: $($(#[$doc:meta])* $variant:ident $name:literal $scheme:literal,)*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operation { $($($(#[$doc])* $variant,)*)* }

        impl Operation {
            pub const ALL: &[Operation] = &[$($(Operation::$variant,)*)*];

            /// One with a space in it has syntax of its own, or is never written.
            pub fn name(self) -> &'static str {
                match self { $($(Operation::$variant => $name,)*)* }
            }

            #[inline]
            pub fn named(name: &str) -> Option<Operation> {
                match name { $($($name => Some(Operation::$variant),)*)* _ => None }
            }

            pub fn feature(self) -> Features {
                match self { $($(Operation::$variant => Features::$feature,)*)* }
            }

            pub fn written_scheme(self) -> &'static str {
                match self { $($(Operation::$variant => $scheme,)*)* }
            }
        }
    };
}

operations! {
    EFFECTS:
    Pure "pure" "forall {a : Type}. a -o a <>",
    Bind "let <-" "forall {a b : Type, e f : Effect}. a <e> -o (a -o b <f>) -o b <e * f>",
    /// Inference inserts it where an effect is approximated. The kernel checks that `e` is below `f`.
    Widen "the approximation" "forall {a : Type, e f : Effect}. a <e> -o a <f>",
    FromPure "fromPure" "forall {a : Type}. a <> -o a",
    Tick "tick" "Unit <1>",
    Throw "throw" "forall {a : Type}. a [0] <MayFail>",
        /// Ends the run, with its operand as the reason.
    Abort "abort" "forall {a : Type}. String -o a",
    Attempt "attempt" "forall {a : Type, r : Grade, e : Effect}. {0 <= r} => a [r] <e * {IOExcept, MayFail}> -o (a [r] + Unit) <e>",
    FromStdin "fromStdin" "String <{Stdin}>",
    ToStdout "toStdout" "String -o Unit <{Stdout}>",
    ToStderr "toStderr" "String -o Unit <{Stderr}>",
    ReadInt "readInt" "String -o Int",
    OpenHandle "openHandle" "forall {m : HandleType}. IOMode m -o String -o (Handle m) <{Open, IOExcept}>",
    ReadChar "readChar" "Handle R -o (Handle R * Char) <{Read, IOExcept}>",
    ReadCharBoth "readChar'" "Handle RW -o (Handle RW * Char) <{Read, IOExcept}>",
    WriteChar "writeChar" "Handle W -o Char -o (Handle W) <{Write, IOExcept}>",
    WriteCharBoth "writeChar'" "Handle RW -o Char -o (Handle RW) <{Write, IOExcept}>",
    AppendChar "appendChar" "Handle A -o Char -o (Handle A) <{Write, IOExcept}>",
    IsAtEnd "isEOF" "Handle R -o (Handle R * Bool) <{Read, IOExcept}>",
    IsAtEndBoth "isEOF'" "Handle RW -o (Handle RW * Bool) <{Read, IOExcept}>",
    CloseHandle "closeHandle" "forall {m : HandleType}. Handle m -o Unit <{Close, IOExcept}>",
    Console "cap Console" "Unit [{Console} : Powerset {Console, TimeDate}] -o String -o Unit",
    TimeDate "cap TimeDate" "Unit [{TimeDate} : Powerset {Console, TimeDate}] -o Unit -o String",
    Call "call" "forall {s : Effect -> Type -> Type, e : Effect, i o : Type, g : Grade}. \
        (forall r. i -o (o -o r) [g] -o s e r) -o i -o o <Eff s e>",
    Handle "handle" "forall {s : Effect -> Type -> Type, e : Effect, a b : Type}. \
        (forall x y (l : Effect). (x -o y) [0..Inf : Interval] -o s l x -o s l y) [0..Inf : Interval] \
        -o (forall (l : Effect). s l b -o b) [0..Inf : Interval] -o (a -o b) -o a <Eff s e> -o b",
    HandleGraded "handleGr" "forall {s : Effect -> Type -> Type, e : Effect, a : Type, b : Effect -> Type}. \
        (forall x y (l : Effect). (x -o y) [0..Inf : Interval] -o s l x -o s l y) [0..Inf : Interval] \
        -o (forall (l : Effect) (j : Effect). s l (b j) -o b (l * j)) [0..Inf : Interval] \
        -o (a -o b Pure) -o a <Eff s e> -o b e",;

    SESSIONS:
    ForkLinear "forkLinear" "forall {p : Protocol}. (LChan p -o Unit) -o LChan (Dual p)",
    Send "send" "forall {a : Type, p : Protocol}. LChan (Send a p) -o a -o LChan p",
    Receive "recv" "forall {a : Type, p : Protocol}. LChan (Recv a p) -o a * LChan p",
    Close "close" "LChan End -o Unit",
    SelectLeft "selectLeft" "forall {p q : Protocol}. LChan (Select p q) -o LChan p",
    SelectRight "selectRight" "forall {p q : Protocol}. LChan (Select p q) -o LChan q",
    Offer "offer" "forall {p q : Protocol, a : Type}. (LChan p -o a) -o (LChan q -o a) -o LChan (Offer p q) -o a",
    /// As `offer`, but what follows is a `case`, whose arms may use the same linear variables.
    Branch "branch" "forall {p q : Protocol}. LChan (Offer p q) -o LChan p + LChan q",
    ForkNonLinear "forkNonLinear" "forall {p : Protocol, r : Grade}. {SingleAction p, ExactSemiring r} => \
        ((LChan p) [r] -o Unit) -o (LChan (Dual p)) [r]",
    ForkMulticast "forkMulticast" "forall {count : Nat -> Type, vector : Nat -> Type -> Type, p : Protocol, n : Nat}. \
        {Sends p} => (LChan (Graded n p) -o Unit) -o count n -o vector n (LChan (Dual p))",
    ForkReplicate "forkReplicate" "forall {count : Nat -> Type, vector : Nat -> Type -> Type, p : Protocol, n : Nat}. \
        {ReceivePrefix p} => (LChan p -o Unit) [0..n : Interval] -o count n -o vector n ((LChan (Dual p)) [0..1 : Interval])",
    ForkReplicateExactly "forkReplicateExactly" "forall {count : Nat -> Type, vector : Nat -> Type -> Type, p : Protocol, n : Nat}. \
        {ReceivePrefix p} => (LChan p -o Unit) [n] -o count n -o vector n (LChan (Dual p))",
    Fork "fork" "forall {p : Protocol, r : Grade}. {SingleAction p, ExactSemiring r} => \
        ((Chan p) [r] -o Unit <Session>) -o (Chan (Dual p)) [r] <Session>",
    SendAction "gsend" "forall {a : Type, p : Protocol}. Chan (Send a p) -o a -o (Chan p) <Session>",
    ReceiveAction "grecv" "forall {a : Type, p : Protocol}. Chan (Recv a p) -o (a * Chan p) <Session>",
    CloseAction "gclose" "Chan End -o Unit <Session>",;

    UNIQUENESS:
    Share "share" "forall {a : Type, r : Grade}. *a -o a [r]",
    /// The result gets new names. See [`renaming`].
    Clone "clone" "forall {a : Type, r : Grade}. {1 <= r, Cloneable a} => a [r] -o *a",
    WithBorrow "withBorrow" "forall {a b : Type}. (& 1 a -o & 1 b) -o *a -o *b",
    Split "split" "forall {a : Type, f : Fraction}. {Borrowed f} => & f a -o & (1/2 * f) a * & (1/2 * f) a",
    Join "join" "forall {a : Type, f g : Fraction}. {Borrowed f, Borrowed g} => & f a * & g a -o & (f + g) a",
    BorrowPush "borrowPush" "forall {a b : Type, f : Fraction}. & f (a * b) -o & f a * & f b",
    BorrowPull "borrowPull" "forall {a b : Type, f : Fraction}. & f a * & f b -o & f (a * b)",
    NewArray "newFloatArray" "Int -o exists (id : Name). *(FloatArray id)",
    ReadArray "readFloatArray" "forall {f : Fraction, id : Name}. & f (FloatArray id) -o Int -o Float * & f (FloatArray id)",
    WriteArray "writeFloatArray" "forall {f : Fraction, id : Name}. {Mutable f} => \
        & f (FloatArray id) -o Int -o Float -o & f (FloatArray id)",
    ArrayLength "lengthFloatArray" "forall {f : Fraction, id : Name, r : Grade}. & f (FloatArray id) -o Int [r] * & f (FloatArray id)",
    DeleteArray "deleteFloatArray" "forall {id : Name}. *(FloatArray id) -o Unit",
    NewSharedArray "newFloatArrayI" "forall {id : Name}. Int -o FloatArray id",
    ReadSharedArray "readFloatArrayI" "forall {id : Name}. FloatArray id -o Int -o Float * FloatArray id",
    WriteSharedArray "writeFloatArrayI" "forall {id : Name}. FloatArray id -o Int -o Float -o FloatArray id",
    SharedArrayLength "lengthFloatArrayI" "forall {id : Name}. FloatArray id -o Int * FloatArray id",
    NewReference "newRef" "forall {a : Type}. a -o exists (id : Name). *(Ref id a)",
    SwapReference "swapRef" "forall {a : Type, f : Fraction, id : Name}. {Mutable f} => & f (Ref id a) -o a -o a * & f (Ref id a)",
    FreezeReference "freezeRef" "forall {a : Type, id : Name}. *(Ref id a) -o a",
    ReadReference "readRef" "forall {a : Type, q r : Grade, f : Fraction, id : Name}. \
        & f (Ref id (a [q + r])) -o a [q] * & f (Ref id (a [r]))",
    /// Its operand is a literal.
    Trust "trust" "forall {a : Type}. a -o Trusted a",
    Reveal "reveal" "forall {a : Type}. Trusted a -o a [Lo : Security]",
    TrustedBind "trustedBind" "forall {a b : Type}. (Trusted a -o b [Lo : Security]) -o a [Lo : Security] -o b [Lo : Security]",;

    RESOURCES:
    /// A primitive gives a function its argument as it is, and the boxing translation needs it in a box.
    Once "once" "forall {a : Type}. a -o a [1]",;
}

impl Operation {
    /// Whether evaluating it makes a resource. An action makes one only when it is performed.
    pub fn allocates(self) -> bool {
        use Operation::*;
        matches!(self, NewArray | NewReference | Clone | ForkLinear | ForkNonLinear)
            || self.is_counted()
    }

    /// Whether it matters how often it is evaluated, unless it is an action.
    pub(crate) fn has_an_effect(self) -> bool {
        self.allocates()
            || self.feature() == Features::SESSIONS
            || matches!(self, Operation::Console | Operation::TimeDate)
    }

    /// Whether it takes a number in unary, and gives a vector.
    pub fn is_counted(self) -> bool {
        matches!(
            self,
            Operation::ForkMulticast | Operation::ForkReplicate | Operation::ForkReplicateExactly
        )
    }

    pub fn scheme(self, family: Family) -> &'static Scheme {
        static SCHEMES: [OnceLock<[Scheme; 2]>; Operation::ALL.len()] =
            [const { OnceLock::new() }; Operation::ALL.len()];
        let both = SCHEMES[self as usize].get_or_init(|| {
            let linear = crate::lower::built_in_scheme(self.written_scheme());
            [
                linear
                    .with_parts(linear.arguments().map(graded).collect(), linear.result().clone()),
                linear,
            ]
        });
        &both[usize::from(family != Family::Graded)]
    }

    pub fn arity(self) -> usize {
        self.scheme(Family::Linear).arguments().count()
    }
}

fn graded(ty: &Type) -> Type {
    match ty.kind() {
        TypeKind::Function(from, _, to) => {
            descend(|| Type::function(graded(from), Mode::Graded(Grade::ONE), graded(to)))
        }
        _ => ty.map(graded, Grade::clone),
    }
}

fn variable(index: usize) -> Type {
    TypeKind::Variable(TypeVariable(index as u32)).into()
}

/// `scheme` with new type variables, and with `types` over those in the place of the old ones.
fn substituted(scheme: &Scheme, parameters: Vec<TypeParameter>, types: Vec<Type>) -> Scheme {
    let grades = (0..scheme.grades.variables.len() as u32)
        .map(|own| Grade::Variable(graded_grades::VariableId(own)));
    let instances = Instances { types: types.into(), grades: grades.collect(), ring: None };
    let predicate = |own: &Predicate| match own {
        Predicate::Holds(claim, ty) => Predicate::Holds(*claim, ty.instantiate(&instances)),
        other => other.clone(),
    };
    Scheme {
        order: [vec![Sort::Type; parameters.len()], vec![Sort::Grade; instances.grades.len()]]
            .concat()
            .into(),
        types: parameters.into(),
        grades: scheme.grades.clone(),
        predicates: scheme.predicates.iter().map(predicate).collect(),
        ty: scheme.ty.instantiate(&instances),
    }
}

/// The scheme of an operation that [`Operation::is_counted`], over the program's own `N` and `Vec`. `None`
/// unless they are declared as in the library.
pub(crate) fn counted(scheme: &Scheme, data: &[Arc<DataType>; 2]) -> Option<Scheme> {
    let heads = data.each_ref().map(|own| Type::from(TypeKind::Base(own.name.clone(), own.kind())));
    let is_usual = |data: &DataType, parameter: &TypeParameter| {
        let [last, longer] = &data.variants[..] else { return false };
        let length = |ty: &Type| {
            ty.spine()
                .1
                .first()
                .and_then(|own| own.kind().grade().map(|own| own.unsorted().clone()))
        };
        let fields = Vec::from_iter(longer.fields());
        let [elements @ .., rest] = &fields[..] else { return false };
        let is_one_more = |rest: Grade| {
            matches!(rest, Grade::Variable(_))
                && [rest.clone().plus(Grade::ONE), Grade::ONE.plus(rest)]
                    .map(Some)
                    .contains(&length(longer.scheme.result()))
        };
        data.kind() == parameter.kind
            && (last.arity, length(last.scheme.result())) == (0, Some(Grade::ZERO))
            && data
                .variants
                .iter()
                .all(|own| !own.fixes_types() && own.scheme.grades.hypotheses.is_empty())
            && rest.spine().0 == longer.scheme.result().spine().0
            && length(rest).is_some_and(is_one_more)
            && [longer.scheme.result(), rest]
                .iter()
                .all(|own| own.spine().1[1..].iter().eq(elements.iter().copied()))
    };
    let rest = scheme.types[2..].to_vec();
    let types = heads.into_iter().chain((0..rest.len()).map(variable)).collect();
    data.iter()
        .zip(&*scheme.types)
        .all(|(data, own)| is_usual(data, own))
        .then(|| substituted(scheme, rest, types))
}

/// What `clone` looks at in a type: its pairs, arrays and references. Each name and each other part is a
/// variable of its own, numbered from the left.
pub(crate) fn cloned_shape(ty: &Type, count: &mut usize) -> Type {
    let next = |count: &mut usize| variable(std::mem::replace(count, *count + 1));
    descend(|| match (ty.kind(), ty.arguments_of::<1>(ARRAY), ty.arguments_of::<2>(REFERENCE)) {
        (TypeKind::Product(..), ..) => ty.map(|own| cloned_shape(own, count), Grade::clone),
        (_, Some(_), _) => built(ARRAY, [next(count)]),
        (.., Some([_, content])) => built(REFERENCE, [next(count), cloned_shape(content, count)]),
        _ => next(count),
    })
}

/// The scheme of `clone` at a [`cloned_shape`]. The copy is another resource, so an `exists` hides each name.
pub(crate) fn renaming(scheme: &Scheme, shape: &Type) -> Scheme {
    let mut parameters = Vec::new();
    let mut names = Vec::new();
    shape.any(&mut |own| {
        let name = own
            .arguments_of(ARRAY)
            .map(|[name]| name)
            .or(own.arguments_of(REFERENCE).map(|[name, _]| name));
        names.extend(name.cloned());
        if let TypeKind::Variable(_) = own.kind() {
            let (hint, kind) =
                if names.contains(own) { ("id", kind(NAME)) } else { ("a", Kind::Type) };
            parameters.push(TypeParameter { name: hint.into(), kind });
        }
        false
    });
    let mut renaming = substituted(scheme, parameters.clone(), vec![shape.clone()]);
    let hide = |body: Type, (index, own): (usize, &TypeParameter)| {
        body.hide(own.clone(), Rigid::Type(TypeVariable(index as u32)))
    };
    let owned = built(BORROWED, [built(permission::STAR, []), shape.clone()]);
    let result =
        parameters.iter().enumerate().filter(|(_, own)| own.kind.is(NAME)).rfold(owned, hide);
    renaming.ty = renaming.with_parts(renaming.arguments().cloned().collect(), result).ty;
    renaming
}
