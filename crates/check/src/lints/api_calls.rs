//! Calls of SAPP's functions with too few or too many arguments.

use full_moon::ast::{Call, Expression, FunctionArgs, FunctionCall, Prefix, Suffix};
use full_moon::visitors::Visitor;
use sappsim_findings::Kind;
use sappsim_lua::{Usage, api};

use super::{File, Slip, Word};

pub fn slips(file: &File, all: &[File]) -> Vec<Slip> {
    let mut calls = Calls::default();
    calls.visit_ast(&file.tree);
    let mut slips = Vec::new();
    for PlainCall { name, count, may_have_more } in calls.0 {
        let Some(function) = api::functions().find(|it| it.name() == name.text) else { continue };
        let least = function.required_count();
        let takes_any_more = function.parameters().any(|it| it.starts_with("..."));
        let most = function.parameters().count();
        let fault = match count {
            _ if count < least && !may_have_more => format!("needs {least}"),
            _ if count > most && !takes_any_more => format!("ignores all after {most}"),
            _ => continue,
        };
        if is_sapps_own(&name, file, all) {
            let parameters: Vec<_> =
                function.parameters().filter_map(|it| it.split(':').next()).collect();
            let message = format!(
                "{}({}) gets {count} arguments here, and {fault}",
                name.text,
                parameters.join(", ")
            );
            slips.push(Slip::new(Kind::ArgumentCount, name, message));
        }
    }
    slips
}

/// Scripts also have functions of their own under such names.
fn is_sapps_own(name: &Word, file: &File, all: &[File]) -> bool {
    let mut uses = file.program.names().filter(|it| it.name == name.text);
    let mut all_uses =
        all.iter().flat_map(|it| it.program.names()).filter(|it| it.name == name.text);
    uses.any(|it| it.usage == Usage::ReadsGlobal && it.line == name.line)
        && !all_uses.any(|it| it.usage == Usage::SetsGlobal)
}

/// A call of a function by its bare name.
struct PlainCall {
    name: Word,
    count: usize,
    /// Whether the last argument can stand for several.
    may_have_more: bool,
}

#[derive(Default)]
struct Calls(Vec<PlainCall>);

impl Visitor for Calls {
    fn visit_function_call(&mut self, call: &FunctionCall) {
        let Prefix::Name(name) = call.prefix() else { return };
        let Some(Suffix::Call(Call::AnonymousCall(FunctionArgs::Parentheses {
            arguments, ..
        }))) = call.suffixes().next()
        else {
            return;
        };
        let may_have_more = match arguments.iter().last() {
            Some(Expression::Symbol(symbol)) => Word::of(symbol).text == "...",
            last => matches!(last, Some(Expression::FunctionCall(_))),
        };
        self.0.push(PlainCall { name: Word::of(name), count: arguments.len(), may_have_more });
    }
}
