//! Draws a definition as a graph. The designer edits it there; a simulation or a run highlights its path.

mod drawing;
mod viewport;
mod wording;

use std::{collections::BTreeSet, sync::Arc};

use countersign_domain::{
    runs::views::Trace,
    workflows::{
        Definition,
        editing::{Edge, Layout, NODE_HEIGHT, NODE_WIDTH, Node, Point},
        steps::StepType,
    },
};
use countersign_ui as ui;
use leptos::{
    ev::{KeyboardEvent, PointerEvent},
    prelude::*,
};
use viewport::Viewport;

pub use wording::{describe_reference, icon_of, purpose_of};

/// Something that can be selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Form,
    Step(usize),
    Edge(Edge),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drag {
    /// A new step, dragged from the palette onto an edge.
    New(StepType),
    /// An edge's handle, dragged onto a step to reconnect the edge.
    Edge(Edge),
}

#[derive(Clone, Copy)]
pub struct Editing {
    pub selected: RwSignal<Option<Item>>,
    pub dragging: RwSignal<Option<Drag>>,
    /// The steps that have errors.
    pub with_errors: Memo<BTreeSet<usize>>,
    pub insert: Callback<(Edge, StepType)>,
    pub reconnect: Callback<(Edge, Option<usize>)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Drop {
    Insert(Edge, StepType),
    Reconnect(Edge, Node),
}

#[derive(Clone, Copy)]
struct Canvas {
    definition: Signal<Arc<Definition>>,
    layout: Memo<Layout>,
    trace: Signal<Trace>,
    editing: Option<Editing>,
    viewport: Viewport,
    /// Only what lies between these heights is drawn.
    visible_range: Memo<(f64, f64)>,
    /// The pointer's position in the drawing's coordinates, while something is dragged over it.
    pointer: RwSignal<Option<Point>>,
}

#[component]
pub fn Graph(
    #[prop(into)] definition: Signal<Arc<Definition>>,
    #[prop(optional, into)] trace: Option<Signal<Trace>>,
    #[prop(optional)] editing: Option<Editing>,
) -> impl IntoView {
    let layout = Memo::new(move |_| Layout::of(&definition.read()));
    let viewport = Viewport::new(layout);
    let canvas = Canvas {
        definition,
        layout,
        trace: trace.unwrap_or_default(),
        editing,
        viewport,
        visible_range: Memo::new(move |_| viewport.visible_range()),
        pointer: RwSignal::new(None),
    };
    let drop_target = Memo::new(move |_| canvas.drop_target());
    Effect::watch(
        move || canvas.selected(),
        move |selected, _, _| selected.iter().for_each(|item| canvas.reveal(*item)),
        false,
    );
    view! {
        <div class="graph" class:editable=editing.is_some() node_ref=viewport.frame>
            <svg
                role="group"
                aria-label="Flow"
                tabindex=if editing.is_some() { "-1" } else { "0" }
                on:pointerdown=move |event| canvas.press(&event)
                on:pointermove=move |event| canvas.follow(&event)
                on:pointerup=move |_| canvas.release(drop_target.get_untracked())
                on:pointerleave=move |_| canvas.release(None)
                on:wheel=move |event| viewport.wheel(&event)
                on:keydown=move |event| canvas.key(&event)
                on:focusin=move |event| canvas.select(drawing::item_at(&event))
            >
                <g transform=move || viewport.transform()>
                    {drawing::edges(canvas, drop_target)}
                    {drawing::nodes(canvas, drop_target)}
                    {move || drawing::dragged(canvas)}
                </g>
            </svg>
            {viewport.buttons()}
        </div>
    }
}

/// Moves the keyboard's focus to an item, once it has been drawn.
pub fn focus(item: Item) {
    ui::focus_soon(format!("[data-item='{}']", drawing::key_of(item)));
}

impl Canvas {
    fn selected(self) -> Option<Item> {
        self.editing?.selected.get()
    }

    fn dragging(self) -> Option<Drag> {
        self.editing?.dragging.get()
    }

    fn select(self, item: Option<Item>) {
        if let Some(editing) = self.editing.filter(|editing| item.is_some() && editing.selected.get_untracked() != item)
        {
            editing.selected.set(item);
        }
    }

    /// Everything selectable with its place: each node in reading order, followed by its edges.
    fn items(self) -> Vec<(Item, Point)> {
        self.layout.with_untracked(|layout| {
            let mut nodes = layout.nodes.clone();
            nodes.sort_by(|(_, one), (_, other)| one.y.total_cmp(&other.y).then(one.x.total_cmp(&other.x)));
            let with_edges = |(node, at): (Node, Point)| {
                let leaving = layout.edges.iter().filter(move |placed| {
                    node == if let Edge::From(step, _) = placed.edge { Node::Step(step) } else { Node::Form }
                });
                drawing::item_of(node)
                    .map(|item| (item, at))
                    .into_iter()
                    .chain(leaving.map(|placed| (Item::Edge(placed.edge), placed.handle)))
            };
            nodes.into_iter().flat_map(with_edges).collect()
        })
    }

    fn reveal(self, item: Item) {
        self.items().into_iter().filter(|(known, _)| *known == item).for_each(|(_, at)| self.viewport.reveal(at));
    }

    fn drop_target(self) -> Option<Drop> {
        let (drag, pointer) = (self.dragging()?, self.pointer.get()?);
        let distance = |at: Point| (at.x - pointer.x).hypot(at.y - pointer.y);
        let is_under =
            |at: Point| (at.x - pointer.x).abs() < NODE_WIDTH / 2.0 && (at.y - pointer.y).abs() < NODE_HEIGHT / 2.0;
        self.layout.with(|layout| match drag {
            Drag::New(kind) => layout
                .edges
                .iter()
                .min_by(|one, other| distance(one.handle).total_cmp(&distance(other.handle)))
                .map(|nearest| Drop::Insert(nearest.edge, kind)),
            Drag::Edge(edge) => layout
                .nodes
                .iter()
                .find(|(node, at)| *node != Node::Form && is_under(*at))
                .map(|(node, _)| Drop::Reconnect(edge, *node)),
        })
    }

    fn press(self, event: &PointerEvent) {
        let item = drawing::item_at(event);
        // An input that commits on blur must lose the focus before the new selection replaces it.
        if let Some(Ok(input)) =
            document().active_element().map(wasm_bindgen::JsCast::dyn_into::<web_sys::HtmlInputElement>)
        {
            let _ = input.blur();
        }
        self.select(item);
        match (item, self.editing) {
            (Some(Item::Edge(edge)), Some(editing)) => editing.dragging.set(Some(Drag::Edge(edge))),
            _ => self.viewport.grab(event),
        }
    }

    fn follow(self, event: &PointerEvent) {
        if untrack(|| self.dragging()).is_some() {
            self.pointer.set(Some(self.viewport.point_of(event)));
        } else {
            self.viewport.pan(event);
        }
    }

    fn release(self, target: Option<Drop>) {
        self.viewport.end_drag();
        self.pointer.set(None);
        match (target, self.editing) {
            (Some(Drop::Insert(edge, kind)), Some(editing)) => editing.insert.run((edge, kind)),
            (Some(Drop::Reconnect(edge, Node::Step(step))), Some(editing)) => editing.reconnect.run((edge, Some(step))),
            // Dropping "rejected" on "Completed" must not leave it rejecting, which is what no target means.
            (Some(Drop::Reconnect(edge @ Edge::From(_, outcome), _)), Some(editing)) if outcome.is_success() => {
                editing.reconnect.run((edge, None))
            }
            _ => {}
        }
    }

    fn key(self, event: &KeyboardEvent) {
        let walks = self.editing.is_some() && !event.shift_key();
        let step = match event.key().as_str() {
            _ if event.ctrl_key() || event.meta_key() || event.alt_key() => return,
            "ArrowDown" | "ArrowRight" if walks => 1,
            "ArrowUp" | "ArrowLeft" if walks => -1,
            key if self.viewport.key(key) => 0,
            _ => return,
        };
        event.prevent_default();
        let (items, selected) = (self.items(), untrack(|| self.selected()));
        let position = items.iter().position(|(item, _)| Some(*item) == selected).unwrap_or_default();
        if let Some((item, _)) =
            position.checked_add_signed(step).and_then(|next| items.get(next)).filter(|_| step != 0)
        {
            self.select(Some(*item));
            focus(*item);
        }
    }
}
