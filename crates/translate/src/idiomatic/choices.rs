//! Choices, and implications of the form "if this keeps its box, so does that". Their least
//! solution, found by reachability, keeps the fewest boxes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DeclaredArrow, Demands, KeptBoxes};

/// Whether one arrow, scrutinee or variable keeps the box of the literal translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Choice(u32);

impl Choice {
    /// The constant true. What it implies always keeps its box.
    pub(super) const KEPT: Choice = Choice(0);
}

pub(super) struct Choices {
    /// For each choice, those that must keep their box if it does.
    consequences: Vec<Vec<Choice>>,
    by_arrow: FxHashMap<DeclaredArrow, Choice>,
}

/// The choices that keep their box.
pub(super) struct Decided(FxHashSet<Choice>);

impl Decided {
    pub(super) fn keeps(&self, choice: Choice) -> bool {
        self.0.contains(&choice)
    }
}

impl Choices {
    pub(super) fn new() -> Choices {
        Choices { consequences: vec![Vec::new()], by_arrow: FxHashMap::default() }
    }

    pub(super) fn fresh(&mut self) -> Choice {
        self.consequences.push(Vec::new());
        Choice(self.consequences.len() as u32 - 1)
    }

    pub(super) fn declared(&mut self, arrow: DeclaredArrow) -> Choice {
        self.by_arrow.get(&arrow).copied().unwrap_or_else(|| {
            let choice = self.fresh();
            self.by_arrow.insert(arrow, choice);
            choice
        })
    }

    pub(super) fn imply(&mut self, cause: Choice, consequence: Choice) {
        if cause != consequence && consequence != Choice::KEPT {
            self.consequences[cause.0 as usize].push(consequence);
        }
    }

    /// The choices reachable from `causes`. The search includes a choice that `is_last`, but does
    /// not go on from it.
    fn follow(&self, causes: Vec<Choice>, is_last: impl Fn(Choice) -> bool) -> FxHashSet<Choice> {
        let (mut reached, mut pending) = (FxHashSet::from_iter(causes.iter().copied()), causes);
        while let Some(cause) = pending.pop() {
            let consequences = self.consequences[cause.0 as usize].iter().copied();
            pending.extend(consequences.filter(|next| reached.insert(*next) && !is_last(*next)));
        }
        reached
    }

    pub(super) fn decide(&self, kept: KeptBoxes<'_>) -> Decided {
        let mut places = FxHashMap::default();
        let is_kept = |(name, place): &&DeclaredArrow| {
            places.entry(name.clone()).or_insert_with(|| kept(name)).contains(place)
        };
        let declared = self.by_arrow.keys().filter(is_kept).map(|arrow| self.by_arrow[arrow]);
        Decided(self.follow(declared.chain([Choice::KEPT]).collect(), |_| false))
    }

    /// Projects the implications onto declared arrows: `a => x => b` gives `a => b` if `x` is local
    /// to this definition.
    pub(super) fn demands(&self) -> Demands {
        let arrows: FxHashMap<Choice, &DeclaredArrow> =
            self.by_arrow.iter().map(|(arrow, choice)| (*choice, arrow)).collect();
        let consequences = |cause: Choice| {
            let reached = self.follow(vec![cause], |next| arrows.contains_key(&next));
            let others = reached.into_iter().filter(move |next| *next != cause);
            others.filter_map(|next| arrows.get(&next).copied().cloned())
        };
        let implications = self.by_arrow.iter().flat_map(|(arrow, choice)| {
            consequences(*choice).map(|consequence| (arrow.clone(), consequence))
        });
        let mut demands = Demands {
            always: consequences(Choice::KEPT).collect(),
            implications: implications.collect(),
        };
        demands.always.sort_unstable();
        demands.implications.sort_unstable();
        demands
    }
}

/// The arguments, scrutinees and promotions that enclose the current term, outermost first. A
/// linear variable cannot be used inside a box. So if an enclosure keeps its box, each variable
/// that is bound outside it and used inside must stay graded.
#[derive(Default)]
pub(super) struct Enclosures {
    /// For each enclosure, its own choice and the disjunction of the choices in its block. The
    /// blocks are those of a Fenwick tree, so a use under `n` enclosures needs far fewer than `n`
    /// implications.
    levels: Vec<(Choice, Choice)>,
}

impl Enclosures {
    pub(super) fn depth(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn enter(&mut self, own: Choice, choices: &mut Choices) {
        let (depth, block) = (self.depth() + 1, choices.fresh());
        choices.imply(own, block);
        self.imply_from(depth & (depth - 1), block, choices);
        self.levels.push((own, block));
    }

    pub(super) fn leave(&mut self) {
        self.levels.pop();
    }

    /// Makes each enclosure imply `consequence`, except for the outermost `outside` of them.
    pub(super) fn imply_from(&self, outside: usize, consequence: Choice, choices: &mut Choices) {
        let mut depth = self.depth();
        while depth > outside {
            let ((own, block), before_block) = (self.levels[depth - 1], depth & (depth - 1));
            let cause;
            (cause, depth) =
                if before_block >= outside { (block, before_block) } else { (own, depth - 1) };
            choices.imply(cause, consequence);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::idiomatic::NO_KEPT_BOXES;

    #[test]
    fn a_variable_is_graded_just_if_a_kept_box_lies_between_its_binder_and_its_use() {
        for (kept, outside) in (0..20).flat_map(|kept| (0..=20).map(move |own| (kept, own))) {
            let (mut choices, mut enclosures) = (Choices::new(), Enclosures::default());
            for level in 0..20 {
                let own = if level == kept { Choice::KEPT } else { choices.fresh() };
                enclosures.enter(own, &mut choices);
            }
            let variable = choices.fresh();
            enclosures.imply_from(outside, variable, &mut choices);
            assert_eq!(choices.decide(NO_KEPT_BOXES).keeps(variable), kept >= outside);
        }
    }
}
