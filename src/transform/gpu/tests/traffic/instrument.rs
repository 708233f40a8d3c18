//! Rewriting any shader, in naga's IR, so that it logs its accesses to storage and counts its flops.
//!
//! Its stores are dropped. No index and no branch depends on a signal's values, so the log stays
//! the same, while the driver discards the arithmetic and the shader needs no real buffers.

use std::collections::HashMap;

use naga::valid::{Capabilities, FunctionInfo, ModuleInfo, ValidationFlags, Validator};
use naga::{
    AddressSpace, Arena, BinaryOperator, Binding, Block, BuiltIn, Expression, Function,
    FunctionArgument, Handle, Literal, MathFunction, Module, ScalarKind, Span, Statement,
    TypeInner,
};

/// A shader with the calls of `trace.wgsl` in it.
pub(super) struct Instrumented {
    pub(super) spirv: Vec<u32>,
    pub(super) invocations: u32,
    /// The name of each storage array and the bytes of its elements, by binding.
    pub(super) arrays: HashMap<u32, (String, u32)>,
}

pub(super) fn instrument(source: &str) -> Instrumented {
    let source = [include_str!("trace.wgsl"), source].concat();
    let original = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
    let info = validate(&original);

    let mut module = original.clone();
    let mut sites = 0;
    let mut rewrite = |function: &mut Function, info, is_entry| {
        let body = std::mem::take(&mut function.body);
        let expressions = &mut function.expressions;
        let mut rewriter =
            Rewriter { module: &original, info, expressions, is_entry, sites: &mut sites };
        function.body = rewriter.block(body);
    };
    for (handle, function) in module.functions.iter_mut() {
        if !function.name.as_ref().is_some_and(|name| name.starts_with("trace_")) {
            rewrite(function, &info[handle], false);
        }
    }
    let entry = &mut module.entry_points[0];
    rewrite(&mut entry.function, info.get_entry_point(0), true);
    begin(&original, &mut entry.function);
    let invocations = entry.workgroup_size.iter().product();

    let arrays = original.global_variables.iter().filter_map(|(_, variable)| {
        let TypeInner::Array { stride, .. } = original.types[variable.ty].inner else {
            return None;
        };
        Some((variable.binding?.binding, (variable.name.clone()?, stride)))
    });
    let mut options = naga::back::spv::Options { lang_version: (1, 3), ..Default::default() };
    options.fake_missing_bindings = true;
    options.bounds_check_policies.buffer = naga::proc::BoundsCheckPolicy::Restrict;
    options.force_loop_bounding = false;
    options.zero_initialize_workgroup_memory =
        naga::back::spv::ZeroInitializeWorkgroupMemoryMode::None;
    let spirv = naga::back::spv::write_vec(&module, &validate(&module), &options, None).unwrap();
    Instrumented { spirv, invocations, arrays: arrays.collect() }
}

fn validate(module: &Module) -> ModuleInfo {
    Validator::new(ValidationFlags::all(), Capabilities::all()).validate(module).unwrap()
}

fn hook(module: &Module, name: &str) -> Handle<Function> {
    module.functions.fetch_if(|function| function.name.as_deref() == Some(name)).unwrap()
}

/// Starts the entry point with a call that names the lane.
fn begin(module: &Module, entry: &mut Function) {
    let function = hook(module, "trace_begin");
    let binding = Some(Binding::BuiltIn(BuiltIn::LocalInvocationIndex));
    let known = entry.arguments.iter().position(|argument| argument.binding == binding);
    let position = known.unwrap_or_else(|| {
        let ty = module.functions[function].arguments[0].ty;
        entry.arguments.push(FunctionArgument { name: None, ty, binding });
        entry.arguments.len() - 1
    });
    let lane =
        entry.expressions.append(Expression::FunctionArgument(position as u32), Span::UNDEFINED);
    let call = Statement::Call { function, arguments: vec![lane], result: None };
    entry.body.splice(0..0, Block::from_vec(vec![call]));
}

struct Rewriter<'a> {
    module: &'a Module,
    info: &'a FunctionInfo,
    expressions: &'a mut Arena<Expression>,
    is_entry: bool,
    /// How many accesses, calls and loops have been given a number.
    sites: &'a mut u32,
}

impl Rewriter<'_> {
    fn block(&mut self, old: Block) -> Block {
        let mut new = Vec::new();
        for (statement, _) in old.span_into_iter() {
            self.statement(statement, &mut new);
        }
        Block::from_vec(new)
    }

    fn statement(&mut self, statement: Statement, out: &mut Vec<Statement>) {
        match statement {
            Statement::Emit(range) => {
                out.push(Statement::Emit(range.clone()));
                for handle in range.clone() {
                    if let Expression::Load { pointer } = self.expressions[handle] {
                        out.extend(self.access(pointer));
                    }
                }
                let flops = range.map(|handle| self.flops(handle)).sum();
                if flops > 0 {
                    let flops = self.literal(flops);
                    out.push(self.call("trace_arithmetic", vec![flops]));
                }
            }
            Statement::Store { pointer, .. } if self.is_shared(pointer) => {
                out.extend(self.access(pointer));
            }
            Statement::Block(block) => out.push(Statement::Block(self.block(block))),
            Statement::If { condition, accept, reject } => {
                let accept = self.block(accept);
                out.push(Statement::If { condition, accept, reject: self.block(reject) });
            }
            Statement::Loop { body, continuing, break_if } => {
                let mut body = self.block(body);
                body.splice(0..0, Block::from_vec(vec![self.call("trace_turn", Vec::new())]));
                let continuing = self.block(continuing);
                self.nested(Statement::Loop { body, continuing, break_if }, out);
            }
            Statement::Call { .. } => self.nested(statement, out),
            Statement::Return { .. } if self.is_entry => {
                out.extend([self.call("trace_end", Vec::new()), statement]);
            }
            Statement::ControlBarrier(_) => {}
            Statement::Store { .. }
            | Statement::Return { .. }
            | Statement::Break
            | Statement::Continue => out.push(statement),
            _ => panic!("the counter does not know {statement:?}"),
        }
    }

    /// A loop or a call, whose accesses happen at moments of their own.
    fn nested(&mut self, statement: Statement, out: &mut Vec<Statement>) {
        let function = hook(self.module, "trace_enter");
        let arguments = vec![self.site()];
        let outer = self.expressions.append(Expression::CallResult(function), Span::UNDEFINED);
        out.push(Statement::Call { function, arguments, result: Some(outer) });
        out.push(statement);
        out.push(self.call("trace_leave", vec![outer]));
    }

    fn space(&self, pointer: Handle<Expression>) -> Option<AddressSpace> {
        self.info[pointer].ty.inner_with(&self.module.types).pointer_space()
    }

    fn is_shared(&self, pointer: Handle<Expression>) -> bool {
        matches!(self.space(pointer), Some(AddressSpace::Storage { .. } | AddressSpace::WorkGroup))
    }

    /// The call that logs a load or a store, if it is of storage.
    fn access(&mut self, pointer: Handle<Expression>) -> Option<Statement> {
        let Some(AddressSpace::Storage { .. }) = self.space(pointer) else { return None };
        let Expression::Access { base, index } = self.expressions[pointer] else {
            panic!("the counter knows only array[index]")
        };
        let Expression::GlobalVariable(array) = self.expressions[base] else {
            panic!("the counter knows only array[index]")
        };
        let binding = self.module.global_variables[array].binding.unwrap().binding;
        let arguments = vec![self.site(), self.literal(binding), index];
        Some(self.call("trace_access", arguments))
    }

    fn flops(&self, handle: Handle<Expression>) -> u32 {
        use BinaryOperator::{Add, Divide, Multiply, Subtract};
        let each = match self.expressions[handle] {
            Expression::Binary { op: Add | Subtract | Multiply | Divide, .. } => 1,
            Expression::Math { fun: MathFunction::Fma, .. } => 2,
            _ => return 0,
        };
        match self.info[handle].ty.inner_with(&self.module.types).vector_size_and_scalar() {
            Some((size, scalar)) if scalar.kind == ScalarKind::Float => {
                each * size.map_or(1, |size| size as u32)
            }
            _ => 0,
        }
    }

    fn site(&mut self) -> Handle<Expression> {
        *self.sites += 1;
        self.literal(*self.sites)
    }

    fn literal(&mut self, value: u32) -> Handle<Expression> {
        self.expressions.append(Expression::Literal(Literal::U32(value)), Span::UNDEFINED)
    }

    fn call(&self, name: &str, arguments: Vec<Handle<Expression>>) -> Statement {
        Statement::Call { function: hook(self.module, name), arguments, result: None }
    }
}
