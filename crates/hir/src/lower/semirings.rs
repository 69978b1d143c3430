//! The semirings that a file names or declares.

use graded_grades::builtin::{Powerset, Smash};
use graded_grades::{Base, Declaration, Literal, MAX_ELEMENTS, Registry, Ring};
use graded_syntax::ast::{self, Nodes, RingId, SemiringBody, WordId};
use graded_syntax::{Code, Diagnostic, Span, descend};

use super::suggest::{listed, similar};

/// The most named semirings that one product may have.
const MAX_FACTORS: usize = 64;
/// Limits the length of a semiring's name, and so the size of nested smash products.
const MAX_NAME: usize = 2_000;

type Resolved<T> = Result<T, Diagnostic<Span>>;

pub(crate) fn ring(nodes: &Nodes, ring: RingId, registry: &Registry) -> Resolved<Ring> {
    ring_from(nodes, ring, &|word| {
        let name = &nodes[word];
        registry.get(name).cloned().ok_or_else(|| {
            let names = || registry.iter().map(|semiring| semiring.name());
            let help = match name.as_str() {
                Smash::NAME => format!("it takes two semirings: `{name}(Nat, Security)`"),
                Powerset::NAME | Powerset::DUAL_NAME => {
                    format!("it takes capabilities: `{name} {{Read, Write}}`")
                }
                _ => similar(name, names())
                    .unwrap_or_else(|| format!("the semirings are {}", listed(names()))),
            };
            Diagnostic::new(
                Code::UnknownName,
                format!("there is no semiring `{name}`"),
                nodes.span(word),
                "",
            )
            .help(help)
        })
    })
}

pub(super) fn ring_from(
    nodes: &Nodes,
    ring: RingId,
    find: &dyn Fn(WordId) -> Resolved<Base>,
) -> Resolved<Ring> {
    let factor = |factor: RingId| descend(|| ring_from(nodes, factor, find));
    let error = |code: Code, message: String| Diagnostic::new(code, message, nodes.span(ring), "");
    let built = match &nodes[ring] {
        ast::Ring::Named(word) => Ring::Base(find(*word)?),
        ast::Ring::Product(left, right) => Ring::product(factor(*left)?, factor(*right)?),
        ast::Ring::Applied(word, operands) if nodes[*word] == Smash::NAME => {
            let factors = [factor(operands[0])?, factor(operands[1])?];
            Ring::Base(Base::new(Smash::new(factors.each_ref()).map_err(|(side, reason)| {
                let message =
                    format!("`{}` cannot be in a smash product, as {reason}", factors[side]);
                Diagnostic::new(Code::NotASemiring, message, nodes.span(operands[side]), "")
                    .help("the plain product, with `*`, takes any two semirings")
            })?))
        }
        ast::Ring::Sets(word, names)
            if [Powerset::NAME, Powerset::DUAL_NAME].contains(&&*nodes[*word]) =>
        {
            let names = distinct(nodes, names)
                .map(|()| names.iter().map(|name| nodes[*name].clone()).collect())?;
            let too_many = || {
                error(
                    Code::TooLarge,
                    format!(
                        "a powerset may have at most {} capabilities",
                        Powerset::MAX_CAPABILITIES
                    ),
                )
            };
            Ring::Base(Base::new(
                Powerset::new(names, nodes[*word] == Powerset::DUAL_NAME).ok_or_else(too_many)?,
            ))
        }
        ast::Ring::Arrow(..) => {
            return Err(error(
                Code::UnknownName,
                "only `Type` stands beside `->` in a sort".to_owned(),
            ));
        }
        ast::Ring::Applied(word, _) | ast::Ring::Sets(word, _) | ast::Ring::Given(word, _) => {
            let help = "semirings are built by `R * S`, `Smash(R, S)`, `Powerset {A, B}` and \
                        `DualPowerset {A, B}`";
            return Err(error(
                Code::UnknownName,
                format!("`{}` takes no such arguments", nodes[*word]),
            )
            .help(help));
        }
    };
    if built.lane(0).name().len() > MAX_NAME {
        return Err(error(
            Code::TooLarge,
            format!("written out, a semiring may have at most {MAX_NAME} bytes"),
        ));
    }
    if built.width() > MAX_FACTORS {
        return Err(error(
            Code::TooLarge,
            format!("a product may have at most {MAX_FACTORS} semirings"),
        ));
    }
    Ok(built)
}

fn distinct(nodes: &Nodes, words: &[WordId]) -> Resolved<()> {
    for (index, word) in words.iter().enumerate().take(MAX_ELEMENTS + 1) {
        if let Some(first) = words[..index].iter().find(|first| nodes[**first] == nodes[*word]) {
            let message = format!("`{}` is listed twice", nodes[*word]);
            return Err(Diagnostic::new(Code::RepeatedName, message, nodes.span(*word), "")
                .label(nodes.span(*first), "first here"));
        }
    }
    Ok(())
}

pub(crate) fn declared(nodes: &Nodes, name: WordId, body: &SemiringBody) -> Resolved<Base> {
    let (elements, chains) = match body {
        SemiringBody::Tables { elements, order, .. } => {
            (distinct(nodes, elements).map(|()| elements.clone())?, order)
        }
        SemiringBody::Levels(chains) => {
            let mut levels: Vec<WordId> = Vec::new();
            for level in chains.iter().flatten() {
                if levels.len() <= MAX_ELEMENTS
                    && levels.iter().all(|known| nodes[*known] != nodes[*level])
                {
                    levels.push(*level);
                }
            }
            (levels, chains)
        }
    };
    let error = |code: Code, message: String, at: WordId| {
        Diagnostic::new(code, message, nodes.span(at), "")
    };
    if elements.len() > MAX_ELEMENTS {
        return Err(error(
            Code::TooLarge,
            format!("a declared semiring may have at most {MAX_ELEMENTS} elements"),
            name,
        ));
    }
    let place = |word: &WordId| {
        elements.iter().position(|own| nodes[*own] == nodes[*word]).ok_or_else(|| {
            let help =
                format!("its elements are {}", listed(elements.iter().map(|own| &nodes[*own])));
            error(
                Code::NotAGrade,
                format!("`{}` is not an element of `{}`", nodes[*word], nodes[name]),
                *word,
            )
            .help(help)
        })
    };
    let steps = chains
        .iter()
        .flat_map(|chain| chain.windows(2))
        .map(|step| Ok((place(&step[0])?, place(&step[1])?)));
    let literal = |word: &WordId| {
        nodes[*word].parse().map_or_else(|_| Literal::Named(nodes[*word].clone()), Literal::Numeral)
    };
    let declaration = Declaration {
        name: nodes[name].to_string(),
        elements: elements.iter().map(literal).collect(),
        below: steps.collect::<Resolved<_>>()?,
        pushable: match body {
            SemiringBody::Tables { pushable: Some(listed), .. } => {
                Some(listed.iter().map(place).collect::<Resolved<_>>()?)
            }
            _ => None,
        },
    };
    let table = |rows: &[Vec<WordId>]| {
        let size = elements.len();
        let wrong = rows
            .iter()
            .find(|row| row.len() != size)
            .or(rows.last().filter(|_| rows.len() != size));
        if let Some(row) = wrong {
            return Err(error(
                Code::NotASemiring,
                format!("a table of `{}` needs {size} rows of {size} elements", nodes[name]),
                row[0],
            ));
        }
        rows.iter()
            .map(|row| row.iter().map(place).collect())
            .collect::<Resolved<Vec<Vec<usize>>>>()
    };
    let checked = match body {
        SemiringBody::Tables { sums, products, .. } => {
            declaration.with_tables(&table(sums)?, &table(products)?)
        }
        SemiringBody::Levels(_) => declaration.as_lattice(),
    };
    checked.map_err(|broken| {
        error(Code::NotASemiring, format!("in `{}`, {broken}", nodes[name]), name)
    })
}
