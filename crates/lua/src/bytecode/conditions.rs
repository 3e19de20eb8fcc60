//! Puts a branch's condition, and the value in a register, back into Lua.

use sappsim_halo::text::{readable, shortened};

use super::dump::Prototype;
use super::instruction::{Instruction, Op};

const MAX_STRING_LENGTH: usize = 60;
/// Deeper parts of an expression are not worth reading.
const MAX_DEPTH: usize = 6;

/// Looks backwards through one function's code.
#[derive(Clone, Copy)]
pub struct Decompiler<'a> {
    pub function: &'a Prototype,
    pub argument_offset: u8,
}

impl Decompiler<'_> {
    /// The test at `position` or, unless `holds`, its opposite. `None` if it is not simple.
    pub fn condition(self, position: usize, holds: bool) -> Option<String> {
        let test = self.function.code[position];
        let pick = |yes: &'static str, no: &'static str| if holds { yes } else { no };
        let (operator, right) = match test.op() {
            Op::IST | Op::ISTC => {
                return Some(format!("{}{}", pick("", "not "), self.operand(position, test.d())?));
            }
            Op::ISF | Op::ISFC => {
                return Some(format!("{}{}", pick("not ", ""), self.operand(position, test.d())?));
            }
            Op::ISLT => (pick("<", ">="), self.operand(position, test.d())?),
            Op::ISGE => (pick(">=", "<"), self.operand(position, test.d())?),
            Op::ISLE => (pick("<=", ">"), self.operand(position, test.d())?),
            Op::ISGT => (pick(">", "<="), self.operand(position, test.d())?),
            Op::ISEQV => (pick("==", "~="), self.operand(position, test.d())?),
            Op::ISNEV => (pick("~=", "=="), self.operand(position, test.d())?),
            Op::ISEQS => (pick("==", "~="), self.quoted(test.d())?),
            Op::ISNES => (pick("~=", "=="), self.quoted(test.d())?),
            Op::ISEQN => (pick("==", "~="), self.number(test.d())?),
            Op::ISNEN => (pick("~=", "=="), self.number(test.d())?),
            Op::ISEQP => (pick("==", "~="), primitive(test.d())?),
            Op::ISNEP => (pick("~=", "=="), primitive(test.d())?),
            _ => return None,
        };
        Some(format!("{} {operator} {right}", self.operand(position, test.a().into())?))
    }

    /// The last instruction before `position` that has written `register`.
    pub fn writer(self, position: usize, register: u8) -> Option<usize> {
        let writes = |it: &Instruction| it.op().writes_a() && it.a() == register;
        self.function.code[..position].iter().rposition(writes)
    }

    fn operand(self, position: usize, register: u16) -> Option<String> {
        self.value(position, register as u8, 0)
    }

    fn value(self, position: usize, register: u8, depth: usize) -> Option<String> {
        if let Some(name) = self.function.local_name(position, register) {
            return Some(readable(name).into());
        }
        if depth > MAX_DEPTH {
            return None;
        }
        let position = self.writer(position, register)?;
        let instruction = self.function.code[position];
        let value = |register| self.value(position, register, depth + 1);
        match instruction.op() {
            Op::MOV => value(instruction.d() as u8),
            Op::LEN => Some(format!("#{}", value(instruction.d() as u8)?)),
            Op::KSTR => self.quoted(instruction.d()),
            Op::KSHORT => Some((instruction.d() as i16).to_string()),
            Op::KNUM => self.number(instruction.d()),
            Op::KPRI => primitive(instruction.d()),
            Op::GGET => self.name(instruction.d()),
            Op::UGET => Some(
                readable(&self.function.upvalues.get(usize::from(instruction.d()))?.name).into(),
            ),
            Op::TGETS => {
                Some(format!("{}.{}", value(instruction.b())?, self.name(instruction.c().into())?))
            }
            Op::TGETB => Some(format!("{}[{}]", value(instruction.b())?, instruction.c())),
            Op::TGETV => Some(format!("{}[{}]", value(instruction.b())?, value(instruction.c())?)),
            Op::CALL => self.call(position, depth),
            _ => None,
        }
    }

    fn call(self, position: usize, depth: usize) -> Option<String> {
        let call = self.function.code[position];
        let callee = self.value(position, call.a(), depth + 1)?;
        let first = call.a() + self.argument_offset;
        let argument = |register| self.value(position, register, depth + 1).unwrap_or("...".into());
        let arguments: Vec<_> = (first..first + call.c() - 1).map(argument).collect();
        // Authors think of `get_var(0, "$map")` as `$map`.
        if let ("get_var", [_, variable]) = (callee.as_str(), &arguments[..])
            && variable.starts_with("\"$")
        {
            return Some(variable.trim_matches('"').into());
        }
        if let (Some((object, method)), [this, rest @ ..]) =
            (callee.rsplit_once('.'), &arguments[..])
            && object == this
        {
            return Some(format!("{object}:{method}({})", rest.join(", ")));
        }
        Some(format!("{callee}({})", arguments.join(", ")))
    }

    fn name(self, index: u16) -> Option<String> {
        Some(readable(self.function.string(index)?).into())
    }

    fn quoted(self, index: u16) -> Option<String> {
        Some(format!("{:?}", shortened(&self.name(index)?, MAX_STRING_LENGTH)))
    }

    fn number(self, index: u16) -> Option<String> {
        let number = *self.function.numbers.get(usize::from(index))?;
        // Scripts write the ID that means "none" in hex.
        Some(if number == f64::from(u32::MAX) { "0xFFFFFFFF".into() } else { number.to_string() })
    }
}

fn primitive(index: u16) -> Option<String> {
    ["nil", "false", "true"].get(usize::from(index)).map(|&name| name.into())
}
