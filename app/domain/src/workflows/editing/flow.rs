//! Changing the graph of steps.
//!
//! A definition leaves some routes to the order of its list, so moving one step could silently
//! reroute another. Each edit therefore spells out all routes, changes them, and writes back
//! only those that the new order does not imply.

use std::collections::BTreeMap;

use crate::workflows::{
    Definition, Next, Outcome, SUBMITTER, TextKey,
    steps::{
        Config, Step, StepType,
        end::{End, EndStatus},
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edge {
    /// From the request form to the first step.
    Start,
    From(usize, Outcome),
}

/// The first name that is not taken among `base`, `base2`, `base3` and so on.
pub fn unused_name(base: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let candidates = [base.to_owned()].into_iter().chain((2..).map(|number| format!("{base}{number}")));
    candidates.into_iter().find(|name| !is_taken(name)).unwrap_or_default()
}

/// The steps with every route made explicit. Steps have numeric keys here, because the ids in a draft may repeat.
struct Flow {
    steps: Vec<(usize, Step)>,
    /// A missing route finishes the run.
    routes: BTreeMap<(usize, Outcome), usize>,
    first: Option<usize>,
    next_key: usize,
}

impl Flow {
    fn of(definition: &Definition) -> Self {
        let routes = (0..definition.steps.len())
            .flat_map(|from| definition.successors(from).into_iter().map(move |(outcome, to)| ((from, outcome), to)));
        Self {
            steps: definition.steps.iter().cloned().enumerate().collect(),
            routes: routes.collect(),
            first: (!definition.steps.is_empty()).then_some(0),
            next_key: definition.steps.len(),
        }
    }

    fn target(&self, edge: Edge) -> Option<usize> {
        match edge {
            Edge::Start => self.first,
            Edge::From(step, outcome) => self.routes.get(&(step, outcome)).copied(),
        }
    }

    fn route(&mut self, edge: Edge, target: Option<usize>) {
        match (edge, target) {
            (Edge::Start, _) => self.first = target,
            (Edge::From(step, outcome), Some(target)) => drop(self.routes.insert((step, outcome), target)),
            (Edge::From(step, outcome), None) => drop(self.routes.remove(&(step, outcome))),
        }
    }

    fn position(&self, key: usize) -> Option<usize> {
        self.steps.iter().position(|(known, _)| *known == key)
    }

    fn add(&mut self, position: usize, mut step: Step) -> usize {
        step.id = unused_name(&step.id, |id| self.steps.iter().any(|(_, known)| known.id == id));
        self.next_key += 1;
        self.steps.insert(position, (self.next_key, step));
        self.next_key
    }

    fn ending(&mut self, status: EndStatus) -> usize {
        let config = Config::End(End { status, ..End::default() });
        let existing = self.steps.iter().find(|(_, step)| step.config == config).map(|(key, _)| *key);
        existing.unwrap_or_else(|| self.add(self.steps.len(), Step::new(status.as_str(), config)))
    }

    /// The step that should follow one inserted on this edge. If the edge ended the run on a bad outcome, this is a
    /// rejecting `end` step, so that the run still does not complete.
    fn continuation(&mut self, edge: Edge) -> Option<usize> {
        let gives_up = matches!(edge, Edge::From(_, outcome) if !outcome.is_success());
        self.target(edge).or_else(|| gives_up.then(|| self.ending(EndStatus::Rejected)))
    }

    fn insert(&mut self, edge: Edge, step: Step) -> usize {
        let good: Vec<Outcome> = step.outcomes().into_iter().filter(|outcome| outcome.is_success()).collect();
        let following = if good.is_empty() { None } else { self.continuation(edge) };
        let position = match edge {
            Edge::Start => 0,
            Edge::From(from, outcome) if outcome.is_success() => self.position(from).map_or(0, |position| position + 1),
            Edge::From(..) => following.and_then(|key| self.position(key)).unwrap_or(self.steps.len()),
        };
        let key = self.add(position, step);
        self.route(edge, Some(key));
        good.into_iter().for_each(|outcome| self.route(Edge::From(key, outcome), following));
        key
    }

    /// Writes the steps back to the definition, and returns the new index of the step with the key `wanted`.
    fn write(mut self, definition: &mut Definition, wanted: usize) -> usize {
        if self.first.is_none() && !self.steps.is_empty() {
            self.first = Some(self.ending(EndStatus::Completed));
        }
        if let Some(position) = self.first.and_then(|first| self.position(first)) {
            self.steps[..=position].rotate_right(1);
        }
        self.spell_out_completion();
        let ids: BTreeMap<usize, String> = self.steps.iter().map(|(key, step)| (*key, step.id.clone())).collect();
        let following: Vec<Option<usize>> =
            self.steps.iter().skip(1).map(|(key, _)| Some(*key)).chain([None]).collect();
        for ((key, step), following) in self.steps.iter_mut().zip(following) {
            let is_implied = |outcome: Outcome, target: usize| outcome.needs_no_route() && Some(target) == following;
            let routes =
                step.outcomes().into_iter().filter_map(|outcome| Some((outcome, *self.routes.get(&(*key, outcome))?)));
            step.transitions = routes
                .filter(|(outcome, target)| !is_implied(*outcome, *target))
                .map(|(outcome, target)| (outcome, ids[&target].clone()))
                .collect();
        }
        let index = self.position(wanted).unwrap_or_default();
        definition.steps = self.steps.into_iter().map(|(_, step)| step).collect();
        index
    }

    /// Adds an explicit `end` step where one is needed. Only the last step can complete a run by having no route, and a
    /// condition never can.
    fn spell_out_completion(&mut self) {
        let last = self.steps.last().map(|(key, _)| *key);
        let good_edges = self.steps.iter().flat_map(|(key, step)| {
            step.outcomes().into_iter().filter(|outcome| outcome.is_success()).map(|outcome| (*key, outcome))
        });
        let unrouted: Vec<(usize, Outcome)> = good_edges.filter(|edge| !self.routes.contains_key(edge)).collect();
        if unrouted.iter().any(|(key, outcome)| Some(*key) != last || !outcome.needs_no_route()) {
            let end = self.ending(EndStatus::Completed);
            self.routes.extend(unrouted.into_iter().map(|edge| (edge, end)));
        }
    }
}

impl Definition {
    /// The variable that new steps should be about.
    pub fn default_person_variable(&self) -> String {
        let is_person = |name: &&String| {
            self.all_variables().iter().any(|variable| variable.name == **name && variable.is_person())
        };
        self.subject_variable.as_ref().filter(is_person).map_or(SUBMITTER, String::as_str).to_owned()
    }

    /// The edge on which a run completes if all goes well.
    pub fn last_edge(&self) -> Edge {
        let (mut edge, mut next) = (Edge::Start, Next::Step(0));
        for _ in &self.steps {
            let Next::Step(index) = next else { break };
            let Some(outcome) = self.steps[index].outcomes().first().copied() else { break };
            (edge, next) = (Edge::From(index, outcome), self.next(index, outcome));
        }
        edge
    }

    /// Inserts a step of this type on the edge, and returns its index.
    pub fn insert_step(&mut self, edge: Edge, kind: StepType) -> usize {
        let mut flow = Flow::of(self);
        let replaced = flow.target(edge).map(|target| &self.steps[target].config);
        let config = match (kind, edge, replaced) {
            (StepType::End, _, Some(end @ Config::End(_))) => end.clone(),
            (StepType::End, Edge::From(_, outcome), _) if !outcome.is_success() => {
                Config::End(End { status: EndStatus::Rejected, ..End::default() })
            }
            _ => Config::default_config(kind, &self.default_person_variable()),
        };
        if kind == StepType::Fork {
            flow.insert(edge, Step::new(StepType::Join.as_str(), Config::default_config(StepType::Join, "")));
        }
        let key = flow.insert(edge, Step::new(kind.as_str(), config));
        flow.write(self, key)
    }

    /// Puts a copy right behind the step, and returns its index.
    pub fn duplicate_step(&mut self, index: usize) -> usize {
        let (mut flow, original) = (Flow::of(self), self.steps[index].clone());
        let original_id = original.id.clone();
        let key = match original.outcomes().split_first() {
            None => flow.add(index + 1, original),
            Some((first, others)) => {
                let key = flow.insert(Edge::From(index, *first), original);
                others.iter().for_each(|outcome| {
                    flow.route(Edge::From(key, *outcome), flow.target(Edge::From(index, *outcome)))
                });
                key
            }
        };
        let copy = flow.write(self, key);
        self.copy_translations(TextKey::step, &original_id, &self.steps[copy].id.clone());
        copy
    }

    /// Deletes a step. The routes that led to it now lead to where its good outcome led.
    pub fn delete_step(&mut self, index: usize) {
        let mut flow = Flow::of(self);
        let (_, deleted) = flow.steps.remove(index);
        let following = deleted
            .outcomes()
            .first()
            .and_then(|outcome| flow.target(Edge::From(index, *outcome)))
            .filter(|next| *next != index);
        flow.routes.retain(|(from, _), _| *from != index);
        let edges: Vec<Edge> =
            flow.routes.keys().map(|(from, outcome)| Edge::From(*from, *outcome)).chain([Edge::Start]).collect();
        for edge in edges {
            if flow.target(edge) == Some(index) {
                flow.route(edge, following);
            }
        }
        flow.write(self, 0);
        if self.step_index(&deleted.id).is_none() {
            self.drop_translations(|key| key.step() == Some(&deleted.id));
        }
        // A field with no stage would move to the request form, so a field whose only stage was this step keeps it, for
        // the validator to report.
        for variable in self.variables.iter_mut().filter(|variable| variable.editable_in.len() > 1) {
            variable.editable_in.retain(|stage| *stage != deleted.id);
        }
    }

    /// Adds, removes or renames a switch's cases or a fork's branches. The others keep their routes, and a new one
    /// leads to the join, or where the default does.
    pub fn set_ways(&mut self, index: usize, mut names: Vec<String>) {
        names.truncate(crate::workflows::MAX_WAYS);
        let join = self.spans().iter().find(|span| span.fork == index).map(|span| self.steps[span.join].id.clone());
        let Some(step) = self.steps.get_mut(index) else { return };
        let (old, default) = (step.config.ways().to_vec(), step.transitions.remove(&Outcome::Default));
        let mut targets: Vec<_> = Outcome::ways(old.len()).map(|way| step.transitions.remove(&way)).collect();
        if names.len() < old.len() {
            targets.remove(old.iter().zip(&names).take_while(|(old, new)| old == new).count());
        }
        targets.resize(names.len(), join.or(default.clone()));
        let routes = Outcome::ways(names.len()).zip(targets).chain([(Outcome::Default, default)]);
        step.transitions = routes.filter_map(|(outcome, target)| Some((outcome, target?))).collect();
        match &mut step.config {
            Config::Switch(switch) => switch.cases = names,
            Config::Fork(fork) => fork.branches = names,
            _ => {}
        }
    }

    /// Points the edge at `target`, or with `None` makes it finish the run. Returns the edge with its new index.
    pub fn reconnect(&mut self, edge: Edge, target: Option<usize>) -> Edge {
        let mut flow = Flow::of(self);
        flow.route(edge, target);
        match edge {
            Edge::From(from, outcome) => Edge::From(flow.write(self, from), outcome),
            Edge::Start => {
                flow.write(self, 0);
                edge
            }
        }
    }
}
