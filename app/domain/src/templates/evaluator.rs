//! Runs the syntax tree that minijinja parses.
//!
//! Its own machine is not used, because that calculates in binary floats, copies every variable for each expression,
//! and is a large part of a requestor's download. The tests hold the two together on everything else.

use countersign_i18n::Locale;
use minijinja::machinery::ast::{BinOpKind, CallArg, CompareOpKind, Expr, Slice, Stmt, UnaryOpKind};

use super::{
    Context, Fault, MAX_RENDERED_BYTES, Number, TODAY,
    comparing::{self, Side},
    filters, rich_text,
    value::{Data, Value},
};
use crate::forms;

const FUEL: u32 = 50_000;

/// What the source is evaluated for.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    /// A condition or a formula, in which only numbers and texts are ordered, and only among themselves.
    Decision,
    Text,
    /// A person prints as their id, and a group as its key.
    Reference,
    /// A choice prints as its label, and money with its currency.
    People(&'a Locale),
}

pub(super) struct Evaluator<'a> {
    context: Context<'a>,
    purpose: Purpose<'a>,
    locals: Vec<(&'a str, Value<'a>)>,
    fuel: u32,
    /// Whether the value is on its way to the output, and not to a comparison or a conversion.
    is_printing: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(context: Context<'a>, purpose: Purpose<'a>) -> Self {
        Self { context, purpose, locals: Vec::new(), fuel: FUEL, is_printing: false }
    }

    fn burn(&mut self) -> Result<(), Fault> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Fault::OutOfFuel)?;
        Ok(())
    }

    pub fn run(&mut self, statements: &'a [Stmt<'a>], output: &mut String) -> Result<(), Fault> {
        for statement in statements {
            self.burn()?;
            match statement {
                Stmt::Template(template) => self.run(&template.children, output)?,
                Stmt::EmitRaw(raw) => output.push_str(raw.raw),
                Stmt::EmitExpr(emit) => {
                    self.is_printing = true;
                    let value = self.value(&emit.expr)?.defined()?;
                    let printed = self.labelled(value);
                    self.is_printing = false;
                    output.push_str(&match self.purpose {
                        Purpose::Reference => printed.as_reference(),
                        _ => rich_text::mark(&printed.readable()),
                    });
                }
                Stmt::IfCond(branch) => {
                    let is_met = self.value(&branch.expr)?.is_true();
                    self.run(if is_met { &branch.true_body } else { &branch.false_body }, output)?;
                }
                Stmt::ForLoop(each) => {
                    let Expr::Var(name) = &each.target else { return Err(Fault::unsupported()) };
                    let items = self.passing(name.id, &each.iter, each.filter_expr.as_ref())?;
                    for (index, item) in items.iter().enumerate() {
                        self.burn()?;
                        self.locals
                            .extend([(name.id, item.clone()), ("loop", Data::Loop(items.clone(), index).into())]);
                        self.run(&each.body, output)?;
                        self.locals.truncate(self.locals.len() - 2);
                    }
                    self.run(if items.is_empty() { &each.else_body } else { &[] }, output)?;
                }
                _ => return Err(Fault::unsupported()),
            }
            if output.len() > MAX_RENDERED_BYTES {
                return Err(Fault::TooLong);
            }
        }
        Ok(())
    }

    fn passing(
        &mut self,
        name: &'a str,
        list: &'a Expr<'a>,
        filter: Option<&'a Expr<'a>>,
    ) -> Result<std::rc::Rc<[Value<'a>]>, Fault> {
        let items = self.value(list)?.items()?;
        let Some(filter) = filter else { return Ok(items) };
        let mut passed = Vec::new();
        for item in items.iter() {
            self.locals.push((name, item.clone()));
            passed.extend(self.value(filter)?.is_true().then(|| item.clone()));
            self.locals.pop();
        }
        Ok(passed.into())
    }

    fn labelled(&self, value: Value<'a>) -> Value<'a> {
        match self.purpose {
            Purpose::People(locale) if self.is_printing => value.labelled(locale),
            _ => value,
        }
    }

    /// Evaluates something that is not printed, even inside `{{ }}`.
    fn unprinted(&mut self, expression: &'a Expr<'a>) -> Result<Value<'a>, Fault> {
        let was_printing = std::mem::take(&mut self.is_printing);
        let value = self.value(expression);
        self.is_printing = was_printing;
        value
    }

    pub fn value(&mut self, expression: &'a Expr<'a>) -> Result<Value<'a>, Fault> {
        self.burn()?;
        Ok(match expression {
            Expr::Var(variable) => self.variable(variable.id)?,
            Expr::Const(constant) => literal(&constant.value),
            Expr::List(list) => list.items.iter().map(|item| self.value(item)).collect::<Result<_, _>>()?,
            Expr::GetAttr(access) => self.value(&access.expr)?.attribute(access.name)?,
            Expr::GetItem(access) => self.value(&access.expr)?.item(&self.unprinted(&access.subscript_expr)?)?,
            Expr::Slice(slice) => self.slice(slice)?,
            Expr::UnaryOp(unary) => match (&unary.op, self.unprinted(&unary.expr)?) {
                (UnaryOpKind::Not, operand) => (!operand.is_true()).into(),
                (UnaryOpKind::Neg, operand) => filters::as_number(&operand)?.negated().into(),
            },
            Expr::IfExpr(choice) => match (self.unprinted(&choice.test_expr)?.is_true(), &choice.false_expr) {
                (true, _) => self.value(&choice.true_expr)?,
                (false, Some(otherwise)) => self.value(otherwise)?,
                (false, None) => Data::Skipped.into(),
            },
            Expr::BinOp(binary) => self.binary(&binary.left, &binary.op, &binary.right)?,
            Expr::Compare(chain) => {
                let mut left = self.side(&chain.expr)?;
                for link in &chain.ops {
                    let right = self.side(&link.expr)?;
                    if !self.holds(&left, &link.op, &right)? {
                        return Ok(false.into());
                    }
                    left = right;
                }
                true.into()
            }
            Expr::Test(test) => {
                filters::test(test.name, self.unprinted(&test.expr)?, &self.arguments(&test.args)?)?.into()
            }
            Expr::Filter(filter) => {
                let input = filter.expr.as_ref().ok_or_else(Fault::unsupported)?;
                let input = match filter.name {
                    "string" | "int" | "float" | "split" => self.unprinted(input)?,
                    "capitalize" | "join" | "lower" | "title" | "trim" | "upper" => {
                        self.value(input).map(|input| self.labelled(input))?
                    }
                    _ => self.value(input)?,
                };
                let locale = if let Purpose::People(locale) = self.purpose { Some(locale) } else { None };
                let arguments = self.arguments(&filter.args)?;
                filters::apply(
                    filter.name,
                    input,
                    &arguments,
                    locale,
                    self.context.calendar.unwrap_or(&Default::default()),
                )?
            }
            Expr::Map(_) | Expr::Call(_) => return Err(Fault::unsupported()),
        })
    }

    fn variable(&self, name: &str) -> Result<Value<'a>, Fault> {
        let Context { variables, values, row, calendar } = self.context;
        if let Some((_, local)) = self.locals.iter().rfind(|(local, _)| *local == name) {
            return Ok(local.clone());
        }
        let in_row = row.and_then(|(columns, cells)| Value::answer(cells, columns, name));
        in_row.or_else(|| Value::answer(values, variables, name)).unwrap_or_else(|| {
            Ok(calendar
                .filter(|_| name == TODAY)
                .map_or(Data::Undefined.into(), |calendar| calendar.today.to_string().into()))
        })
    }

    /// The only named argument is `attribute`, which is always the first.
    fn arguments(&mut self, arguments: &'a [CallArg<'a>]) -> Result<Vec<Value<'a>>, Fault> {
        let evaluate = |argument: &'a CallArg<'a>| match argument {
            CallArg::Pos(value) | CallArg::Kwarg(_, value) => self.value(value),
            _ => Err(Fault::unsupported()),
        };
        arguments.iter().map(evaluate).collect()
    }

    fn binary(&mut self, left: &'a Expr<'a>, operator: &BinOpKind, right: &'a Expr<'a>) -> Result<Value<'a>, Fault> {
        let relation = match operator {
            BinOpKind::ScAnd | BinOpKind::ScOr => {
                let first = self.value(left)?;
                return if first.is_true() == matches!(operator, BinOpKind::ScOr) {
                    Ok(first)
                } else {
                    self.value(right)
                };
            }
            BinOpKind::Concat => {
                let (left, right) = (self.value(left)?.defined()?, self.value(right)?.defined()?);
                return filters::bounded(self.labelled(left).spelled() + &self.labelled(right).spelled());
            }
            BinOpKind::Eq => CompareOpKind::Eq,
            BinOpKind::Ne => CompareOpKind::Ne,
            BinOpKind::Lt => CompareOpKind::Lt,
            BinOpKind::Lte => CompareOpKind::Lte,
            BinOpKind::Gt => CompareOpKind::Gt,
            BinOpKind::Gte => CompareOpKind::Gte,
            BinOpKind::In => CompareOpKind::In,
            _ => return filters::calculate(&self.unprinted(left)?, operator, &self.unprinted(right)?),
        };
        let (left, right) = (self.side(left)?, self.side(right)?);
        self.holds(&left, &relation, &right).map(Into::into)
    }

    fn side(&mut self, expression: &'a Expr<'a>) -> Result<Side<'a>, Fault> {
        Ok(Side { expression, value: self.unprinted(expression)?.defined()?.plain() })
    }

    fn holds(&self, left: &Side<'a>, relation: &CompareOpKind, right: &Side<'a>) -> Result<bool, Fault> {
        comparing::holds(left, relation, right, matches!(self.purpose, Purpose::Decision))
    }

    fn slice(&mut self, slice: &'a Slice<'a>) -> Result<Value<'a>, Fault> {
        let whole = self.value(&slice.expr).map(|whole| self.labelled(whole))?;
        let mut bound = |bound: &'a Option<Expr<'a>>| {
            let given = bound.as_ref().map(|bound| self.unprinted(bound)).transpose()?;
            given.filter(|given| !matches!(given.data, Data::None)).as_ref().map(filters::as_whole).transpose()
        };
        let (start, stop, step) = (bound(&slice.start)?, bound(&slice.stop)?, bound(&slice.step)?.unwrap_or(1));
        if step == 0 {
            return Err(Fault::Invalid("it slices in steps of 0".into()));
        }
        let items = if whole.is_absent() { [].into() } else { whole.items()? };
        let (count, stride) = (items.len() as i64, step.unsigned_abs() as usize);
        let place = |index: i64| if index < 0 { index.saturating_add(count) } else { index };
        let taken: Vec<Value<'a>> = if step > 0 {
            let range = start.map_or(0, place).clamp(0, count)..stop.map_or(count, place).clamp(0, count);
            range.step_by(stride).map(|index| items[index as usize].clone()).collect()
        } else {
            let range = stop.map_or(-1, place).max(-1).saturating_add(1)..=start.map_or(count, place).min(count - 1);
            range.rev().step_by(stride).map(|index| items[index as usize].clone()).collect()
        };
        Ok(match whole.text() {
            Some(_) => taken.iter().map(Value::spelled).collect::<String>().into(),
            None => taken.into_iter().collect(),
        })
    }
}

fn literal(constant: &minijinja::Value) -> Value<'_> {
    match constant.as_str() {
        Some(text) => Data::Text(text.into()).into(),
        None if constant.is_number() => Number::parse(&constant.to_string()).map_or(Data::None, Data::Number).into(),
        None if constant.is_none() => Data::None.into(),
        None => constant.is_true().into(),
    }
}

impl Value<'_> {
    /// A choice's label, or money with its currency. Any other value stays as it is.
    pub fn labelled(self, locale: &Locale) -> Self {
        match (&self.data, self.field) {
            (Data::List(items), _) => items.iter().map(|item| item.clone().labelled(locale)).collect(),
            (_, Some(field)) if field.kind.prints_as_label() && !self.is_empty() => {
                locale.text(&forms::as_message(field, &self.to_json(), &Default::default())).into()
            }
            _ => self,
        }
    }

    pub fn as_reference(&self) -> String {
        self.first_of(&["key", "id"]).unwrap_or_else(|| self.readable())
    }
}
