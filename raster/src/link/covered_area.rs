//! The exact share of a pixel that a triangle covers, so that the shares of neighbouring triangles add up to one.

use tepui_ir::{Builder, Input, Op, Value};

type Point = [Value; 2];

/// `corners` are in window coordinates, counter-clockwise.
pub(super) fn covered_area(builder: &mut Builder, corners: [Point; 3]) -> Value {
    let pixel = [0, 1].map(|axis| {
        let centre = builder.input(Input::FragCoord(axis));
        builder.floor(centre)
    });
    let corners = corners.map(|corner| [0, 1].map(|axis| builder.sub(corner[axis], pixel[axis])));
    let area = (0..3).fold(Builder::ZERO, |sum, index| {
        let under = area_under(builder, corners[index], corners[(index + 1) % 3]);
        builder.add(sum, under)
    });
    builder.saturate(area)
}

/// The part of the unit square under an edge: positive if the edge runs leftwards, as the upper ones do.
fn area_under(builder: &mut Builder, from: Point, to: Point) -> Value {
    let [run, rise] = [0, 1].map(|axis| builder.sub(to[axis], from[axis]));
    let slope = builder.div(rise, run);
    let sides = [from[0], to[0]].map(|x| builder.saturate(x));
    let heights = sides.map(|x| {
        let along = builder.sub(x, from[0]);
        builder.fma(along, slope, from[1])
    });
    let (width, height) = (builder.sub(sides[0], sides[1]), mean_saturated(builder, heights));
    let (area, misses) = (builder.mul(width, height), builder.equal(width, Builder::ZERO));
    builder.select(misses, Builder::ZERO, area)
}

/// The mean of a value that goes evenly from `a` to `b`, and is held between 0 and 1.
fn mean_saturated(builder: &mut Builder, [a, b]: [Value; 2]) -> Value {
    let (held_a, held_b) = (builder.saturate(a), builder.saturate(b));
    let [over_a, over_b] = [a, b].map(|end| builder.op2(Op::Max, end, Builder::ONE));
    let (within, over, all) = (builder.sub(held_b, held_a), builder.sub(over_b, over_a), builder.sub(b, a));
    let sum = builder.add(held_a, held_b);
    let middle = builder.with_float(Op::Mul, sum, 0.5);
    let integral = builder.fma(within, middle, over);
    let (mean, is_level) = (builder.div(integral, all), builder.equal(held_a, held_b));
    builder.select(is_level, held_a, mean)
}
