//! Addresses that are used as conditions. SAPP gives 0 for none, and in Lua 0 is true.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use full_moon::ast::{
    Assignment, BinOp, Call, ElseIf, Expression, Field, FunctionArgs, FunctionBody, FunctionCall,
    FunctionDeclaration, If, Index, LastStmt, LocalAssignment, LocalFunction, Parameter, Prefix,
    Return, Suffix, UnOp, Var,
};
use full_moon::visitors::Visitor;
use sappsim_findings::Kind;

use super::{File, Slip, Word};

const GIVE_ADDRESSES: [&str; 5] =
    ["get_dynamic_player", "get_object_memory", "get_player", "lookup_tag", "sig_scan"];
/// Each pass follows an address through one more field or function.
const MAX_PASSES: usize = 5;

pub fn slips(file: &File) -> Vec<Slip> {
    let mut finder = Finder::default();
    for _ in 0..MAX_PASSES {
        let carried = finder.carried_onwards();
        finder = Finder { carried, ..Finder::default() };
        finder.visit_ast(&file.tree);
        if finder.carried_onwards() == finder.carried {
            break;
        }
    }
    let mut slips = Vec::new();
    for Address { origin, tests, .. } in finder.addresses.into_iter().filter(|it| !it.is_compared) {
        let message =
            format!("{} gives 0 for none, and 0 counts as true: compare with 0", origin.function);
        for Test { at, replacement } in tests {
            let is_harmless = origin.function == "get_player"
                || (origin.function == "get_dynamic_player" && asks_if_alive(file, at.line));
            let slip =
                Slip::new(Kind::AddressAsCondition, at, message.clone()).pedantic_if(is_harmless);
            slips.push(
                slip.replaced_by(replacement).related_to(origin.line, "the address is from here"),
            );
        }
    }
    slips
}

/// If the function around `line` does, a test of the biped's address is only needless.
fn asks_if_alive(file: &File, line: u32) -> bool {
    let Some(function) = file.program.function_at(line) else { return false };
    let lines = function.first_line..=function.last_line;
    file.mentions.of_name("player_alive").iter().any(|word| lines.contains(&word.line))
}

/// A call of the API.
#[derive(Clone, PartialEq)]
struct Origin {
    function: String,
    line: u32,
}

/// What takes an address from one part of a file to another. Each is known by its last name alone.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Carrier {
    Field(String),
    Result(String),
    /// Of the function with this name, at this position.
    Parameter(String, usize),
}

/// The result of one call, or what one carrier holds.
struct Address {
    origin: Origin,
    tests: Vec<Test>,
    /// If so, the tests are only guards against nil.
    is_compared: bool,
    passed_to: Vec<Carrier>,
}

/// A use as a condition.
struct Test {
    at: Word,
    replacement: Option<String>,
}

/// A function that the visit is inside of.
struct Function {
    name: Option<String>,
    return_count: usize,
}

#[derive(Default)]
struct Finder {
    /// What the last pass has found.
    carried: BTreeMap<Carrier, Origin>,
    addresses: Vec<Address>,
    /// The position in `addresses` of what each variable was last given.
    variables: HashMap<String, usize>,
    fields: HashMap<String, usize>,
    /// They also carry other things, such as nil, so testing them makes sense.
    mixed: BTreeSet<Carrier>,
    /// Of the function whose body comes next.
    next_name: Option<String>,
    functions: Vec<Function>,
}

impl Finder {
    fn carried_onwards(&self) -> BTreeMap<Carrier, Origin> {
        let mut carried = BTreeMap::new();
        let mut mixed = self.mixed.clone();
        for address in &self.addresses {
            for carrier in &address.passed_to {
                carried.entry(carrier.clone()).or_insert_with(|| address.origin.clone());
                mixed.extend(address.is_compared.then(|| carrier.clone()));
            }
        }
        carried.retain(|carrier, _| !mixed.contains(carrier));
        carried
    }

    /// Gives its position.
    fn add(&mut self, origin: Origin) -> usize {
        let address =
            Address { origin, tests: Vec::new(), is_compared: false, passed_to: Vec::new() };
        self.addresses.push(address);
        self.addresses.len() - 1
    }

    /// The position of the address that `value` is, and the word that stands for it.
    fn address_in(&mut self, value: &Expression) -> Option<(usize, Word)> {
        match value {
            Expression::Var(Var::Name(name)) => {
                let name = Word::of(name);
                Some((*self.variables.get(&name.text)?, name))
            }
            Expression::Var(variable) => {
                let field = field_of(variable)?;
                if !self.fields.contains_key(&field.text) {
                    let origin = self.carried.get(&Carrier::Field(field.text.clone()))?.clone();
                    let position = self.add(origin);
                    self.fields.insert(field.text.clone(), position);
                }
                Some((self.fields[&field.text], field))
            }
            Expression::FunctionCall(call) => {
                let (name, _) = last_call(call)?;
                let origin = if GIVE_ADDRESSES.contains(&name.text.as_str()) {
                    Origin { function: name.text.clone(), line: name.line }
                } else {
                    self.carried.get(&Carrier::Result(name.text.clone()))?.clone()
                };
                Some((self.add(origin), name))
            }
            _ => None,
        }
    }

    fn assign(&mut self, variable: Word, value: Option<&Expression>) {
        match value.and_then(|value| self.address_in(value)) {
            Some((position, _)) => self.variables.insert(variable.text, position),
            None => self.variables.remove(&variable.text),
        };
    }

    fn pass(&mut self, value: Option<&Expression>, carrier: Carrier) {
        match value.and_then(|value| self.address_in(value)) {
            Some((position, _)) => self.addresses[position].passed_to.push(carrier),
            None if matches!(value, Some(Expression::Number(_))) => {}
            None => _ = self.mixed.insert(carrier),
        }
    }

    fn test(&mut self, condition: &Expression, is_negated: bool) {
        match condition {
            Expression::Parentheses { expression, .. } => self.test(expression, is_negated),
            Expression::UnaryOperator { unop: UnOp::Not(_), expression } => {
                self.test(expression, true);
            }
            Expression::BinaryOperator { lhs, binop: BinOp::And(_) | BinOp::Or(_), rhs } => {
                self.test(lhs, is_negated);
                self.test(rhs, is_negated);
            }
            _ => {
                let Some((position, at)) = self.address_in(condition) else { return };
                // Otherwise more than the one word would have to change.
                let is_simple = matches!(condition, Expression::Var(_)) && !is_negated;
                let replacement = is_simple.then(|| format!("{} ~= 0", at.text));
                self.addresses[position].tests.push(Test { at, replacement });
            }
        }
    }
}

impl Visitor for Finder {
    fn visit_local_assignment_end(&mut self, local: &LocalAssignment) {
        let mut values = local.expressions().iter();
        for name in local.names() {
            self.assign(Word::of(name), values.next());
        }
    }

    fn visit_assignment_end(&mut self, assignment: &Assignment) {
        let mut values = assignment.expressions().iter();
        for variable in assignment.variables() {
            let value = values.next();
            if let Var::Name(name) = variable {
                self.assign(Word::of(name), value);
            } else if let Some(field) = field_of(variable) {
                self.pass(value, Carrier::Field(field.text));
            }
        }
    }

    fn visit_field(&mut self, field: &Field) {
        if let Field::NameKey { key, value, .. } = field {
            self.pass(Some(value), Carrier::Field(Word::of(key).text));
        }
    }

    fn visit_function_call(&mut self, call: &FunctionCall) {
        let Some((name, FunctionArgs::Parentheses { arguments, .. })) = last_call(call) else {
            return;
        };
        for (position, argument) in arguments.iter().enumerate() {
            self.pass(Some(argument), Carrier::Parameter(name.text.clone(), position));
        }
    }

    fn visit_function_declaration(&mut self, function: &FunctionDeclaration) {
        let name = function.name();
        self.next_name =
            name.method_name().or(name.names().iter().last()).map(|it| Word::of(it).text);
    }

    fn visit_local_function(&mut self, function: &LocalFunction) {
        self.next_name = Some(Word::of(function.name()).text);
    }

    fn visit_function_body(&mut self, body: &FunctionBody) {
        let name = self.next_name.take();
        for (position, parameter) in body.parameters().iter().enumerate() {
            let Parameter::Name(parameter) = parameter else { continue };
            let parameter = Word::of(parameter).text;
            let carrier = name.clone().map(|name| Carrier::Parameter(name, position));
            match carrier.and_then(|it| self.carried.get(&it).cloned()) {
                Some(origin) => {
                    let position = self.add(origin);
                    self.variables.insert(parameter, position)
                }
                None => self.variables.remove(&parameter),
            };
        }
        self.functions.push(Function { name, return_count: 0 });
    }

    fn visit_return(&mut self, _: &Return) {
        if let Some(function) = self.functions.last_mut() {
            function.return_count += 1;
        }
    }

    /// A function that can end in another way may give nil.
    fn visit_function_body_end(&mut self, body: &FunctionBody) {
        if let Some(Function { name: Some(name), return_count: 1 }) = self.functions.pop()
            && let Some(LastStmt::Return(result)) = body.block().last_stmt()
        {
            self.pass(result.returns().iter().next(), Carrier::Result(name));
        }
    }

    fn visit_if(&mut self, branch: &If) {
        self.test(branch.condition(), false);
    }

    fn visit_else_if(&mut self, branch: &ElseIf) {
        self.test(branch.condition(), false);
    }

    fn visit_expression(&mut self, expression: &Expression) {
        if let Expression::BinaryOperator { lhs, binop, rhs } = expression
            && matches!(binop, BinOp::TwoEqual(_) | BinOp::TildeEqual(_) | BinOp::GreaterThan(_))
            && matches!(**rhs, Expression::Number(_))
            && let Some((position, _)) = self.address_in(lhs)
        {
            self.addresses[position].is_compared = true;
        }
    }
}

/// The `name` of `anything.name`.
fn field_of(variable: &Var) -> Option<Word> {
    let Var::Expression(path) = variable else { return None };
    match path.suffixes().last()? {
        Suffix::Index(Index::Dot { name, .. }) => Some(Word::of(name)),
        _ => None,
    }
}

/// The `name` and the arguments of `name(…)`, `anything.name(…)` or `anything:name(…)`.
fn last_call(call: &FunctionCall) -> Option<(Word, &FunctionArgs)> {
    let suffixes: Vec<_> = call.suffixes().collect();
    match (call.prefix(), &suffixes[..]) {
        (_, [.., Suffix::Call(Call::MethodCall(method))]) => {
            Some((Word::of(method.name()), method.args()))
        }
        (Prefix::Name(name), [Suffix::Call(Call::AnonymousCall(arguments))])
        | (
            _,
            [
                ..,
                Suffix::Index(Index::Dot { name, .. }),
                Suffix::Call(Call::AnonymousCall(arguments)),
            ],
        ) => Some((Word::of(name), arguments)),
        _ => None,
    }
}
