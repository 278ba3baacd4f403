//! Fits a block's colours with a line between two of them.

pub type Point = [i64; 4];

fn distance(one: Point, other: Point) -> i64 {
    one.iter().zip(other).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// Two points that are far apart, and exactly the two if there are no others.
pub fn ends(points: &[Point]) -> [Point; 2] {
    let farthest = |from: Point| points.iter().copied().max_by_key(|&point| distance(from, point)).unwrap_or(from);
    let far = farthest(points.first().copied().unwrap_or_default());
    [farthest(far), far]
}

/// The index of the choice that is nearest to `point`.
pub fn nearest(choices: &[Point], point: Point) -> usize {
    (0..choices.len()).min_by_key(|&index| distance(choices[index], point)).unwrap_or(0)
}
