//! Switches precision on the way into a function, a loop or a call.

use std::borrow::Cow;

use elsa::FrozenMap;
use heapwise_domains::interface::ShapeDomain;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::{Context, Roles};
use heapwise_ir::FunctionId;
use heapwise_options::{NumericDomain, Options};

use super::{Interpreter, Setting, State, start};
use crate::precision::{Level, Tuning};
use crate::roles;
use crate::survey::Survey;

/// What the domains are told at each level.
pub struct Contexts {
    base: Context,
    by_level: FrozenMap<Level, Box<Context>>,
}

impl Contexts {
    pub fn new(survey: &Survey, options: &Options) -> Contexts {
        Contexts { base: start::context(survey, options), by_level: FrozenMap::new() }
    }

    pub fn roles(&self) -> &Roles {
        &self.base.roles
    }

    pub fn set_roles(&mut self, roles: Roles) {
        self.base.roles = roles;
        self.by_level = FrozenMap::new();
    }

    pub(super) fn at(&self, tuning: &Tuning, setting: &Setting) -> &Context {
        self.by_level.get(&tuning.level).unwrap_or_else(|| {
            let roles = roles::at_level(self.roles(), tuning.level, setting);
            self.by_level
                .insert(tuning.level, Box::new(Context { precision: tuning.precision, roles, ..self.base.clone() }))
        })
    }
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// The slices of a function share its states between its loops and calls, so there it has the level of each.
    pub(super) fn level_of_body(&self, function: FunctionId) -> Level {
        self.plan.within(function).fold(self.inherited, |level, (_, raised)| level.with(raised))
    }

    /// Runs the loop or the call at the current place.
    pub(super) fn at_level_of_place<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        if self.tuning.level == self.inherited {
            return run(self);
        }
        // One table serves all the calls in a recursion.
        let is_recursive = self.survey.recursion(self.place.function).is_some();
        let own = self.survey.slices_at(self.place);
        let is_here = |slice: Option<u32>| is_recursive || slice.is_none_or(|slice| own.contains(&slice));
        let raised = self.plan.within(self.place.function).filter(|(slice, _)| is_here(*slice));
        let level = raised.fold(self.inherited, |level, (_, raised)| level.with(raised));
        self.at_levels(level, level, run)
    }

    pub(super) fn at_levels<T>(&mut self, inherited: Level, level: Level, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.inherited, inherited), self.tuning.level);
        self.tune(level);
        let result = run(self);
        self.inherited = outer.0;
        self.tune(outer.1);
        result
    }

    fn tune(&mut self, level: Level) {
        if level != self.tuning.level {
            self.tuning = level.tuning(self.options.numeric);
            let context = self.contexts.at(&self.tuning, self.setting);
            context.has_forgotten_pointer.set(self.context.has_forgotten_pointer.get());
            context.effort.set(self.context.effort.take());
            self.context = context;
        }
    }

    /// Every valuation, in the numeric domain of the current level.
    pub fn top(&self) -> AnyNumeric {
        match self.tuning.numeric {
            // A walk only shows where pointers lead.
            _ if self.walk.is_some() => AnyNumeric::intervals(),
            NumericDomain::Intervals => AnyNumeric::intervals(),
            NumericDomain::Octagons => AnyNumeric::octagons(),
            NumericDomain::Polyhedra => AnyNumeric::polyhedra(),
        }
    }

    /// Moves a state to that domain.
    pub(super) fn adapt(&self, state: &mut State<S>) {
        if let Cow::Owned(numeric) = state.0.numeric().in_domain_of(&self.top()) {
            *state.0.numeric_mut() = numeric;
        }
    }
}
