//! Counts what a script takes of the engine's room.

use std::collections::BTreeSet;

use super::Compiler;
use super::labels::LABEL_COUNT;
use crate::problem::{ProblemKind, Span};

/// Rough sizes in the variant file, where everything is packed by the bit.
const TRIGGER_BITS: usize = 48;
const OPCODE_BITS: usize = 16;
const ARGUMENT_BITS: usize = 14;
/// Text is compressed.
const BITS_PER_STRING_BYTE: usize = 5;

/// How much of one thing is used, and the places at which its limit is passed.
#[derive(Clone, Copy, Default)]
struct Count {
    /// What the script takes however it is compiled.
    least: usize,
    estimate: usize,
    surely_passed_at: Option<Span>,
    probably_passed_at: Option<Span>,
}

#[derive(Clone, Copy)]
pub enum Room {
    Triggers,
    Conditions,
    Actions,
    Strings,
    StringBytes,
    Labels,
    VariantBits,
}

/// In the order of [`Room`]: what it is, its limit, and how many of its units make one.
const LIMITS: [(&str, usize, usize); 7] = [
    ("triggers", 320, 1),
    ("conditions", 512, 1),
    ("actions", 1024, 1),
    ("strings", 112, 1),
    ("bytes of strings", 19_456, 1),
    ("labels", LABEL_COUNT as usize, 1),
    ("bytes of the variant file", 20_520, 8),
];

#[derive(Default)]
pub struct Usage {
    counts: [Count; LIMITS.len()],
    strings: BTreeSet<String>,
}

impl Usage {
    fn add(&mut self, room: Room, amount: usize, is_certain: bool, span: Span) {
        let count = &mut self.counts[room as usize];
        let (_, limit, unit) = LIMITS[room as usize];
        count.estimate += amount;
        count.least += if is_certain { amount } else { 0 };
        count.surely_passed_at =
            count.surely_passed_at.or((count.least > limit * unit).then_some(span));
        count.probably_passed_at =
            count.probably_passed_at.or((count.estimate > limit * unit).then_some(span));
    }

    /// A trigger, a condition or an action. Whether a block takes the first or last is up to the tool.
    pub fn note(&mut self, room: Room, argument_count: usize, is_certain: bool, span: Span) {
        self.add(room, 1, is_certain, span);
        let bits = if matches!(room, Room::Triggers) {
            TRIGGER_BITS
        } else {
            OPCODE_BITS + argument_count * ARGUMENT_BITS
        };
        self.add(Room::VariantBits, bits, false, span);
    }

    pub fn note_string(&mut self, text: &str, span: Span) {
        if self.strings.insert(text.into()) {
            self.add(Room::Strings, 1, true, span);
            self.add(Room::StringBytes, text.len() + 1, true, span);
            self.add(Room::VariantBits, text.len() * BITS_PER_STRING_BYTE, false, span);
        }
    }

    pub fn note_labels(&mut self, total: usize, span: Span) {
        self.add(Room::Labels, total - self.counts[Room::Labels as usize].least, true, span);
    }

    /// So far past every limit that compiling more would only take time.
    pub fn is_hopeless(&self) -> bool {
        self.counts[Room::Conditions as usize].least > 100 * LIMITS[Room::Conditions as usize].1
    }
}

impl Compiler<'_> {
    pub(super) fn check_limits(&mut self) {
        for (count, (what, limit, unit)) in self.usage.counts.into_iter().zip(LIMITS) {
            let least = count.least / unit;
            let estimate = count.estimate.div_ceil(unit);
            if let Some(span) = count.surely_passed_at {
                let amount = if least == estimate {
                    least.to_string()
                } else {
                    format!("at least {least} (by our estimate, {estimate})")
                };
                let message = format!(
                    "the script takes {amount} {what}, and the engine has room for {limit}: here it runs out"
                );
                self.problems.add(ProblemKind::Limit, span, message);
            } else if let Some(span) = count.probably_passed_at {
                let message = format!(
                    "by our estimate the script takes {estimate} {what}, and the engine has room for {limit}: only ReachVariantTool has the exact count"
                );
                self.problems.add(ProblemKind::EstimatedLimit, span, message);
            }
        }
    }
}
