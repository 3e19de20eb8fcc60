//! Cuts a function's code into segments: runs of instructions that one probe can stand for.

use std::ops::Range;

use super::dump::Prototype;
use super::instruction::Op;

/// A segment ends at each branch and, with `by_line`, where the line changes.
pub fn split(function: &Prototype, by_line: bool) -> Vec<Range<usize>> {
    let code = &function.code;
    let mut starts = vec![false; code.len() + 1];
    starts[0] = true;
    starts[code.len()] = true;
    for (position, instruction) in code.iter().enumerate() {
        let next = successors(function, position);
        if next != [position + 1] && !instruction.op().is_test() {
            starts[position + 1] = true;
            for target in next {
                starts[target] = true;
            }
        }
        let is_new_line = position > 0 && function.lines[position] != function.lines[position - 1];
        starts[position] |= by_line && is_new_line && can_probe_before(function, position);
    }
    let starts: Vec<_> = (0..starts.len()).filter(|&position| starts[position]).collect();
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Where the code can go from an instruction. For a branch, the jump's target comes first.
pub fn successors(function: &Prototype, position: usize) -> Vec<usize> {
    let instruction = function.code[position];
    let next = position + 1;
    if instruction.op().leaves_function() {
        return Vec::new();
    }
    let Some(target) = instruction.target(position) else { return vec![next] };
    let follows_test = position > 0 && function.code[position - 1].op().is_test();
    match instruction.op() {
        // Its operand only tells the JIT compiler where the loop ends.
        Op::LOOP => vec![next],
        Op::FORI | Op::FORL | Op::ITERL => vec![target, next],
        _ if follows_test => vec![target, next],
        _ => vec![target],
    }
}

/// Some instructions rely on standing right after another, or on being a jump's very target.
pub fn can_probe_before(function: &Prototype, position: usize) -> bool {
    let op = function.code[position].op();
    let takes_many_values = matches!(op, Op::CALLM | Op::CALLMT | Op::RETM | Op::TSETM);
    let ends_loop = matches!(op, Op::ITERC | Op::ITERN | Op::ITERL | Op::FORL);
    let is_tied_to_previous = position.checked_sub(1).is_some_and(|previous| {
        let previous = function.code[previous];
        previous.op().is_test() || previous.gives_many_values()
    });
    !takes_many_values && !ends_loop && !is_tied_to_previous
}
