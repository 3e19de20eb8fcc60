//! One instruction, and the opcodes that we look at or write.

/// An opcode. Only those that matter here have names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Op(u8);

impl Op {
    pub const ISLT: Self = Self(0);
    pub const ISGE: Self = Self(1);
    pub const ISLE: Self = Self(2);
    pub const ISGT: Self = Self(3);
    pub const ISEQV: Self = Self(4);
    pub const ISNEV: Self = Self(5);
    pub const ISEQS: Self = Self(6);
    pub const ISNES: Self = Self(7);
    pub const ISEQN: Self = Self(8);
    pub const ISNEN: Self = Self(9);
    pub const ISEQP: Self = Self(10);
    pub const ISNEP: Self = Self(11);
    pub const ISTC: Self = Self(12);
    pub const ISFC: Self = Self(13);
    pub const IST: Self = Self(14);
    pub const ISF: Self = Self(15);
    pub const MOV: Self = Self(18);
    pub const NOT: Self = Self(19);
    pub const LEN: Self = Self(21);
    pub const KSTR: Self = Self(39);
    pub const KSHORT: Self = Self(41);
    pub const KNUM: Self = Self(42);
    pub const KPRI: Self = Self(43);
    pub const UGET: Self = Self(45);
    pub const USETV: Self = Self(46);
    pub const USETP: Self = Self(49);
    pub const UCLO: Self = Self(50);
    pub const FNEW: Self = Self(51);
    pub const TDUP: Self = Self(53);
    pub const GGET: Self = Self(54);
    pub const GSET: Self = Self(55);
    pub const TGETV: Self = Self(56);
    pub const TGETS: Self = Self(57);
    pub const TGETB: Self = Self(58);
    pub const TSETV: Self = Self(60);
    pub const TSETS: Self = Self(61);
    pub const TSETB: Self = Self(62);
    pub const TSETM: Self = Self(63);
    pub const CALLM: Self = Self(65);
    pub const CALL: Self = Self(66);
    pub const CALLMT: Self = Self(67);
    pub const CALLT: Self = Self(68);
    pub const ITERC: Self = Self(69);
    pub const ITERN: Self = Self(70);
    pub const VARG: Self = Self(71);
    pub const ISNEXT: Self = Self(72);
    pub const RETM: Self = Self(73);
    pub const RET1: Self = Self(76);
    pub const FORI: Self = Self(77);
    pub const FORL: Self = Self(79);
    pub const ITERL: Self = Self(82);
    pub const LOOP: Self = Self(85);
    pub const JMP: Self = Self(88);

    /// A test is always followed by the `JMP` that is taken when it holds.
    pub fn is_test(self) -> bool {
        self <= Self::ISF
    }

    pub fn leaves_function(self) -> bool {
        matches!(self, Self::CALLMT | Self::CALLT) || (Self::RETM..=Self::RET1).contains(&self)
    }

    pub fn sets_upvalue(self) -> bool {
        (Self::USETV..=Self::USETP).contains(&self)
    }

    /// Whether it puts one value into the register of its operand A.
    pub fn writes_a(self) -> bool {
        matches!(self, Self::ISTC | Self::ISFC | Self::UGET | Self::CALL | Self::CALLM | Self::VARG)
            || (Self::MOV..=Self::KPRI).contains(&self)
            || (Self::FNEW..=Self::GGET).contains(&self)
            || (Self::TGETV..=Self::TGETB).contains(&self)
    }
}

/// From the low bits up: the opcode, A, and either D or else C and B.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction(pub u32);

/// A jump's D is its distance plus this.
const JUMP_BIAS: i64 = 0x8000;

impl Instruction {
    pub fn ad(op: Op, a: u8, d: u16) -> Self {
        Self(u32::from(op.0) | u32::from(a) << 8 | u32::from(d) << 16)
    }

    pub fn abc(op: Op, a: u8, b: u8, c: u8) -> Self {
        Self::ad(op, a, u16::from(b) << 8 | u16::from(c))
    }

    pub fn op(self) -> Op {
        Op(self.0 as u8)
    }

    pub fn a(self) -> u8 {
        (self.0 >> 8) as u8
    }

    pub fn b(self) -> u8 {
        (self.0 >> 24) as u8
    }

    pub fn c(self) -> u8 {
        (self.0 >> 16) as u8
    }

    pub fn d(self) -> u16 {
        (self.0 >> 16) as u16
    }

    /// Where its jump operand points, if it has one and stands at `position`.
    pub fn target(self, position: usize) -> Option<usize> {
        let has_target = matches!(
            self.op(),
            Op::UCLO | Op::ISNEXT | Op::FORI | Op::FORL | Op::ITERL | Op::LOOP | Op::JMP
        );
        has_target.then(|| (position as i64 + 1 + i64::from(self.d()) - JUMP_BIAS) as usize)
    }

    /// `None` if the jump is too long.
    pub fn with_target(self, position: usize, target: usize) -> Option<Self> {
        let distance = target as i64 - (position as i64 + 1);
        Some(Self::ad(self.op(), self.a(), u16::try_from(distance + JUMP_BIAS).ok()?))
    }

    /// Whether it leaves any number of values on the stack, for the next instruction to take.
    pub fn gives_many_values(self) -> bool {
        matches!(self.op(), Op::CALL | Op::CALLM | Op::VARG) && self.b() == 0
    }
}
