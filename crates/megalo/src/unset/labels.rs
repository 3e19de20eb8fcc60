//! Which objects a label would have on a map that was made for the script.

use std::collections::BTreeSet;

use super::walk::{Code, type_named_by};
use crate::Script;
use crate::compile::Label;
use crate::program::{Action, Context, Loop, NEUTRAL_TEAM, Operand, Property, Slot, Value};

const MAX_EXTRAS: usize = 12;
/// The usual objects of a label have the spawn sequences below this.
const USUAL_SEQUENCES: i16 = 4;
/// Scripts make these as invisible helpers, which no label is meant to find.
const HELPER_TYPE: &str = "hill_marker";

#[derive(Clone, Debug, Default)]
pub struct LabelGuess {
    /// A label with no name mostly stands for all objects of one type.
    pub kind: Option<u16>,
    /// Whether the script makes that type itself, so that the map has none.
    pub is_made_by_script: bool,
    /// Objects besides the usual ones, for what the script's loops ask of them.
    pub extras: Vec<Extra>,
}

#[derive(Clone, Copy, Debug)]
pub struct Extra {
    pub spawn_sequence: i16,
    pub team: u8,
    pub kind: Option<u16>,
}

impl Script {
    /// By label.
    pub(crate) fn guess_labels(&self) -> Vec<LabelGuess> {
        let whole = Code::whole(&self.program);
        let makers = whole.calls_of("place_at_me").chain(whole.calls_of("place_between_me_and"));
        let mut made: BTreeSet<_> = makers.filter_map(type_named_by).collect();
        made.retain(|&kind| {
            self.types.get(usize::from(kind)).is_some_and(|name| name != HELPER_TYPE)
        });
        let guess = |(index, label): (usize, &Option<Label>)| {
            let Some(label) = label else { return LabelGuess::default() };
            let is_loop = |&id: &usize| {
                self.program.blocks[id].each == Some(Loop::Objects(Some(index as u8)))
            };
            let loops = Code::within(&self.program, (0..self.program.blocks.len()).filter(is_loop));
            let mut kind = None;
            if label.is_undescribed && !label.is_given_by_script {
                let by_alias = label.alias.as_ref().and_then(|alias| self.type_like(alias, &made));
                kind = by_alias.or_else(|| self.type_with_variables_of(&loops, &made));
            }
            LabelGuess {
                kind,
                is_made_by_script: kind.is_some_and(|it| made.contains(&it)),
                extras: extras(&loops),
            }
        };
        self.labels.iter().enumerate().map(guess).collect()
    }

    /// `all_health_packs` is like `health_pack`. One shared word is enough for a type that the script makes.
    fn type_like(&self, alias: &str, made: &BTreeSet<u16>) -> Option<u16> {
        let plurals: Vec<_> = alias.split('_').filter_map(|word| word.strip_suffix('s')).collect();
        let is_in_alias =
            |word: &&str| plurals.contains(word) || alias.split('_').any(|it| it == *word);
        let likeness = |(kind, name): (u16, &String)| {
            let shared = name.split('_').filter(is_in_alias).count();
            let is_whole = shared == name.split('_').count();
            let names_many = !plurals.is_empty() || alias.starts_with("all_");
            (names_many && shared > 0 && (is_whole || made.contains(&kind)))
                .then_some((is_whole, shared, kind))
        };
        (0..).zip(&self.types).filter_map(likeness).max().map(|(.., kind)| kind)
    }

    /// The type whose new objects get most of the variables that the loops use.
    fn type_with_variables_of(&self, loops: &Code, made: &BTreeSet<u16>) -> Option<u16> {
        let used = slots_of(loops, &Operand::Context(Context::CurrentObject));
        let mut best = None;
        for (id, block) in self.program.blocks.iter().enumerate() {
            for statement in &block.statements {
                let Action::Store { target, call, .. } = &statement.action else { continue };
                let Some(kind) = type_named_by(call).filter(|kind| made.contains(kind)) else {
                    continue;
                };
                let shared = slots_of(&Code::within(&self.program, [id]), target)
                    .intersection(&used)
                    .count();
                best = best.max((shared > 0).then_some((shared, kind)));
            }
        }
        best.map(|(_, kind)| kind)
    }
}

fn slots_of(code: &Code, owner: &Operand) -> BTreeSet<Slot> {
    let slot = |operand: &Operand| match operand {
        Operand::Variable(Some(own), slot) if **own == *owner => Some(*slot),
        _ => None,
    };
    code.operands().into_iter().filter_map(slot).collect()
}

fn extras(loops: &Code) -> Vec<Extra> {
    let is_sequence = |it: &Operand| matches!(it, Operand::Property(_, Property::SpawnSequence));
    let is_current = |it: &Operand| *it == Operand::Context(Context::CurrentObject);
    let mut sequences = loops.telling_values(is_sequence);
    sequences.retain(|number| !(0..USUAL_SEQUENCES).contains(number));
    let kinds: BTreeSet<_> = loops
        .calls_of("is_of_type")
        .filter(|it| is_current(&it.owner))
        .filter_map(type_named_by)
        .collect();
    let mut teams = BTreeSet::new();
    let mut has_phases = false;
    for (subject, _, other) in loops.comparisons() {
        match (subject, other) {
            (
                Operand::Property(owner, Property::Team),
                &Operand::Constant(_, Value::Team(team)),
            ) if is_current(owner) => {
                teams.extend((2..NEUTRAL_TEAM).contains(&team).then_some(team));
            }
            (_, Operand::Variable(..)) => has_phases |= is_sequence(subject),
            _ => {}
        }
    }
    let usual = Extra { spawn_sequence: 1, team: NEUTRAL_TEAM, kind: None };
    let mut extras: Vec<_> =
        sequences.into_iter().map(|spawn_sequence| Extra { spawn_sequence, ..usual }).collect();
    extras.extend(kinds.into_iter().map(|kind| Extra { kind: Some(kind), ..usual }));
    extras.extend(teams.into_iter().map(|team| Extra { team, ..usual }));
    if has_phases {
        // Each team has an object in each phase. The usual objects have the other pairs.
        for (team, spawn_sequence) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (NEUTRAL_TEAM, 1)] {
            extras.push(Extra { spawn_sequence, team, kind: None });
        }
    }
    extras.truncate(MAX_EXTRAS);
    extras
}
