% A bus burst: an aligned 32-bit address, and no crossing of a 4 KB boundary.
enum Kind = {Fixed, Incr, Wrap};
var Kind: kind;
var 0..4294967295: address;
var 1..256: beats;
var {1, 2, 4, 8}: bytes;

constraint address mod bytes = 0;
constraint kind = Fixed -> beats <= 16;
constraint kind = Wrap -> beats in {2, 4, 8, 16};
constraint kind = Incr -> address mod 4096 + beats * bytes <= 4096;
output ["\(kind) burst at \(address): \(beats) beats of \(bytes) bytes\n"];
