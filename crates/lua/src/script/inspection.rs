//! A script's side of overrides, of reading and setting its variables, and of the debugger.

use std::rc::Rc;

use mlua::{Function, Value};
use sappsim_sapp::{Kind, Location};

use super::Script;
use crate::inspect::{Deed, Inspection, Variables};
use crate::own_chunk;
use crate::raw::native;

impl Script {
    pub(super) fn prepare_for(self: &Rc<Self>, inspection: &Inspection) -> mlua::Result<()> {
        if inspection.hears_draws {
            let script = Rc::downgrade(self);
            let note = native::function(self.lua(), move |arguments| {
                script
                    .upgrade()
                    .inspect(|script| script.note_draw(arguments.number(0).unwrap_or(0.0)));
                native::nothing()
            })?;
            own_chunk(self.lua(), include_str!("draws.lua"))?.call::<()>(note)?;
        }
        if let Some(debugger) = &inspection.debugger {
            self.sandbox.attach(debugger)?;
        }
        let mut overrides =
            inspection.overrides.iter().filter(|it| it.is_for(&self.name)).peekable();
        if inspection.reaches_variables
            || inspection.debugger.is_some()
            || overrides.peek().is_some()
        {
            let variables = Variables::install(self.lua(), overrides)?;
            self.variables.get_or_init(|| variables);
        }
        Ok(())
    }

    pub(crate) fn note_draw(&self, number: f64) {
        if let Some((host, server)) = self.host.upgrade().zip(self.server.upgrade())
            && host.setup.inspection.hears_draws
        {
            host.tell(&server, || Deed::Draw(number));
        }
    }

    pub(crate) fn call_site(&self) -> Vec<(String, u32)> {
        self.sandbox.call_site()
    }

    /// `run` runs `chunk`, which is the top level, or else `OnScriptLoad`.
    pub(super) fn while_setting_up<T>(
        &self,
        chunk: Option<&Function>,
        run: impl FnOnce() -> T,
    ) -> T {
        match self.variables.get() {
            Some(variables) => variables.watch(chunk, run),
            None => run(),
        }
    }

    pub(super) fn settle_overrides(&self) {
        let Some(variables) = self.variables.get() else { return };
        for refusal in variables.settle(&self.sandbox) {
            let message = format!("an override has no effect: {refusal}");
            self.report(Kind::UnknownSetting, message, Location::default());
        }
    }

    pub(crate) fn variable(&self, path: &str) -> Result<Value, String> {
        self.reachable_variables()?.get(&self.sandbox, path).map_err(|it| self.in_own_name(&it))
    }

    pub(crate) fn set_variable(&self, path: &str, value: Value) -> Result<(), String> {
        self.reachable_variables()?
            .set(&self.sandbox, path, value)
            .map_err(|it| self.in_own_name(&it))
    }

    fn reachable_variables(&self) -> Result<&Variables, String> {
        self.variables.get().ok_or_else(|| self.in_own_name("its variables have not been kept"))
    }

    fn in_own_name(&self, refusal: &str) -> String {
        format!("{}.lua: {refusal}", self.name)
    }
}
