//! Lays a definition out from top to bottom.
//!
//! Steps are put in rows by their longest path from the start. Each edge then runs down a column
//! that nothing else uses meanwhile, as in a drawing of git history. That is fast enough to do
//! on every edit, and one edit moves little.

use std::collections::VecDeque;

use super::Edge;
use crate::workflows::{Definition, Next};

pub const NODE_WIDTH: f64 = 232.0;
pub const NODE_HEIGHT: f64 = 56.0;
const ROW_GAP: f64 = 76.0;
/// How far above and below a node edges turn.
const TURN: f64 = 16.0;
/// Room for an edge's handle and label.
const LABEL_WIDTH: f64 = 124.0;
const STUB_LENGTH: f64 = 28.0;
/// The vertical gap between stubs, chosen so that handles do not touch and three stubs fit beside a node.
const STUB_GAP: f64 = 25.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Form,
    Step(usize),
    /// Where a run completes after the last step.
    Completed,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlacedEdge {
    pub edge: Edge,
    /// The target node, or `None` for a bad outcome that ends the run, which is drawn as a stub.
    pub to: Option<Node>,
    pub points: Vec<Point>,
    pub handle: Point,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    /// Each node with its centre.
    pub nodes: Vec<(Node, Point)>,
    pub edges: Vec<PlacedEdge>,
    pub width: f64,
    pub height: f64,
}

/// An edge between numbered nodes: the form is 0, step `i` is `i + 1`, and completion is the last.
struct LayoutEdge {
    edge: Edge,
    from: usize,
    to: Option<usize>,
    goes_back: bool,
    column: usize,
}

impl Layout {
    pub fn of(definition: &Definition) -> Self {
        let mut links = links(definition);
        let completed = definition.steps.len() + 1;
        let count = completed + usize::from(links.iter().any(|link| link.to == Some(completed)));
        let mut leaving = vec![Vec::new(); count];
        links.iter().enumerate().for_each(|(index, link)| leaving[link.from].push(index));

        mark_loops(&mut links, &leaving);
        let rows = rows(&links, &leaving);
        let columns = assign_columns(&mut links, &leaving, &rows);
        let gutters = assign_gutters(&mut links, &rows);
        let (xs, width) = column_positions(&links, &columns, gutters);

        let centre = |node: usize| Point {
            x: xs[columns[node]],
            y: rows[node] as f64 * (NODE_HEIGHT + ROW_GAP) + NODE_HEIGHT / 2.0,
        };
        let name = |node: usize| match node {
            0 => Node::Form,
            _ if node == completed => Node::Completed,
            _ => Node::Step(node - 1),
        };
        let place = |link: &LayoutEdge| {
            let lane = if link.goes_back {
                (gutters - link.column) as f64 * LABEL_WIDTH - LABEL_WIDTH + TURN
            } else {
                xs[link.column]
            };
            let (points, handle) = match link.to {
                Some(to) => path(centre(link.from), centre(to), lane),
                None => stub(centre(link.from), link.edge, leaving[link.from].iter().map(|index| &links[*index])),
            };
            PlacedEdge { edge: link.edge, to: link.to.map(name), points, handle }
        };
        let nodes: Vec<(Node, Point)> = (0..count).map(|node| (name(node), centre(node))).collect();
        let height = nodes.iter().map(|(_, at)| at.y).fold(0.0, f64::max) + NODE_HEIGHT / 2.0 + TURN;
        Self { nodes, edges: links.iter().map(place).collect(), width, height }
    }
}

fn links(definition: &Definition) -> Vec<LayoutEdge> {
    let link = |edge, from, to| LayoutEdge { edge, from, to, goes_back: false, column: 0 };
    let mut links = vec![link(Edge::Start, 0, Some(1))];
    for (index, step) in definition.steps.iter().enumerate() {
        links.extend(step.outcomes().iter().map(|outcome| {
            let to = match definition.next(index, *outcome) {
                Next::Step(next) => Some(next + 1),
                Next::Finish(_) => outcome.is_success().then_some(definition.steps.len() + 1),
            };
            link(Edge::From(index, *outcome), index + 1, to)
        }));
    }
    links
}

/// A depth-first search; a link to a node that is still being searched closes a loop.
fn mark_loops(links: &mut [LayoutEdge], leaving: &[Vec<usize>]) {
    let (mut entered, mut left) = (vec![false; leaving.len()], vec![false; leaving.len()]);
    for root in 0..leaving.len() {
        let mut stack =
            if std::mem::replace(&mut entered[root], true) { Vec::new() } else { vec![(root, leaving[root].iter())] };
        while let Some((node, remaining)) = stack.last_mut() {
            let Some(index) = remaining.next() else {
                left[*node] = true;
                stack.pop();
                continue;
            };
            match links[*index].to {
                Some(to) if !std::mem::replace(&mut entered[to], true) => stack.push((to, leaving[to].iter())),
                Some(to) => links[*index].goes_back = !left[to],
                None => {}
            }
        }
    }
}

fn forward(link: &LayoutEdge) -> Option<usize> {
    link.to.filter(|_| !link.goes_back)
}

fn rows(links: &[LayoutEdge], leaving: &[Vec<usize>]) -> Vec<usize> {
    let mut waiting_for = vec![0; leaving.len()];
    links.iter().filter_map(forward).for_each(|to| waiting_for[to] += 1);
    let mut rows: Vec<usize> = (0..leaving.len()).map(|node| node.min(1)).collect();
    let mut ready: VecDeque<usize> = (0..leaving.len()).filter(|node| waiting_for[*node] == 0).collect();
    while let Some(node) = ready.pop_front() {
        for to in leaving[node].iter().filter_map(|index| forward(&links[*index])) {
            rows[to] = rows[to].max(rows[node] + 1);
            waiting_for[to] -= 1;
            ready.extend((waiting_for[to] == 0).then_some(to));
        }
    }
    rows
}

/// The edge that occupies a column, as its target node and the last row in which an edge joined it.
type Lane = Option<(usize, usize)>;

fn free_lane(lanes: &mut Vec<Lane>, from: usize) -> usize {
    (from..lanes.len()).find(|column| lanes[*column].is_none()).unwrap_or_else(|| {
        lanes.push(None);
        lanes.len() - 1
    })
}

/// Returns each node's column, and sets that of each forward link.
fn assign_columns(links: &mut [LayoutEdge], leaving: &[Vec<usize>], rows: &[usize]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|node| rows[*node]);
    let (mut columns, mut lanes) = (vec![0; rows.len()], Vec::<Lane>::new());
    for row_nodes in order.chunk_by(|one, other| rows[*one] == rows[*other]) {
        let row = rows[row_nodes[0]];
        for node in row_nodes {
            let arriving = lanes.iter().position(|lane| lane.is_some_and(|(to, _)| to == *node));
            columns[*node] = arriving.unwrap_or_else(|| free_lane(&mut lanes, 0));
            lanes[columns[*node]] = Some((*node, row));
        }
        lanes
            .iter_mut()
            .filter(|lane| lane.is_some_and(|(to, joined)| rows[to] == row && joined < row))
            .for_each(|lane| *lane = None);
        for node in row_nodes {
            let own = columns[*node];
            let mut continued = false;
            for index in &leaving[*node] {
                let Some(to) = forward(&links[*index]) else { continue };
                let shared =
                    || lanes.iter().position(|lane| lane.is_some_and(|(target, joined)| target == to && joined < row));
                let column = if std::mem::replace(&mut continued, true) {
                    shared().unwrap_or_else(|| free_lane(&mut lanes, own + 1))
                } else {
                    own
                };
                (lanes[column], links[*index].column) = (Some((to, row)), column);
            }
        }
        lanes.iter_mut().filter(|lane| lane.is_some_and(|(to, _)| rows[to] == row)).for_each(|lane| *lane = None);
    }
    columns
}

/// Assigns each backward edge a gutter on the left side, and returns how many gutters are needed.
fn assign_gutters(links: &mut [LayoutEdge], rows: &[usize]) -> usize {
    let mut spans: Vec<(usize, usize, &mut LayoutEdge)> = Vec::new();
    for link in links.iter_mut().filter(|link| link.goes_back) {
        spans.push((link.to.map_or(0, |to| rows[to]), rows[link.from], link));
    }
    spans.sort_by_key(|(top, bottom, _)| (*top, *bottom));
    let mut taken_until: Vec<usize> = Vec::new();
    for (top, bottom, link) in spans {
        link.column = taken_until.iter().position(|until| *until < top).unwrap_or(taken_until.len());
        taken_until.resize(taken_until.len().max(link.column + 1), 0);
        taken_until[link.column] = bottom;
    }
    taken_until.len()
}

/// The x of each column, and the width of all. A column that holds no node is narrow.
fn column_positions(links: &[LayoutEdge], columns: &[usize], gutters: usize) -> (Vec<f64>, f64) {
    let count = links
        .iter()
        .filter(|link| !link.goes_back)
        .map(|link| link.column)
        .chain(columns.iter().copied())
        .max()
        .unwrap_or(0)
        + 1;
    let mut right = gutters as f64 * LABEL_WIDTH;
    let place = |column: usize| {
        let half = if columns.contains(&column) { NODE_WIDTH / 2.0 } else { 0.0 };
        let x = right + half;
        right = x + half + LABEL_WIDTH + if half > 0.0 { TURN } else { 0.0 };
        x
    };
    ((0..count).map(place).collect(), right)
}

/// The points and the handle of a stub. A node's stubs are stacked on its right side.
fn stub<'a>(from: Point, edge: Edge, leaving: impl Iterator<Item = &'a LayoutEdge>) -> (Vec<Point>, Point) {
    let stubs: Vec<Edge> = leaving.filter(|link| link.to.is_none()).map(|link| link.edge).collect();
    let above = stubs.iter().take_while(|other| **other != edge).count();
    let y = from.y + (above as f64 - (stubs.len() - 1) as f64 / 2.0) * STUB_GAP;
    let start = Point { x: from.x + NODE_WIDTH / 2.0, y };
    let end = Point { x: start.x + STUB_LENGTH, y };
    (vec![start, end], end)
}

/// The corners of an edge, and the place of its handle.
fn path(from: Point, to: Point, lane: f64) -> (Vec<Point>, Point) {
    let at = |x: f64, y: f64| Point { x, y };
    let (bottom, top) = (from.y + NODE_HEIGHT / 2.0, to.y - NODE_HEIGHT / 2.0);
    let mut points = vec![
        at(from.x, bottom),
        at(from.x, bottom + TURN),
        at(lane, bottom + TURN),
        at(lane, top - TURN),
        at(to.x, top - TURN),
        at(to.x, top),
    ];
    points.dedup();
    (points, at(lane, if to.y > from.y { bottom + ROW_GAP / 2.0 } else { from.y }))
}
