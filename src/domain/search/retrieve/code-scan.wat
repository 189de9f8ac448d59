;; The inner loop of code-scan.ts, which describes the memory's layout. It is WebAssembly because JavaScript has no
;; instruction that counts bits, and a scan in it takes two to three times as long.
(module
  (memory (export "memory") 1)

  ;; Goes through the codes that start at $code, $code + $stride and so on, before $end. For each one whose distance from
  ;; the query is $most or less, it writes the code's address and that distance at $out. Returns the end of what it wrote.
  (func (export "scan")
    (param $queryEnd i32) (param $code i32) (param $end i32) (param $stride i32) (param $most i32) (param $out i32)
    (result i32)
    (local $query i32) (local $word i32) (local $differing i64) (local $sum i64)
    (loop $codes
      (local.set $query (i32.const 0))
      (local.set $word (local.get $code))
      (local.set $sum (i64.const 0))
      (loop $words
        (local.set $differing (i64.xor (i64.load (local.get $word)) (i64.load (local.get $query))))
        (local.set $sum (i64.add (local.get $sum) (i64.add
          (i64.popcnt (i64.and (local.get $differing) (i64.load offset=8 (local.get $query))))
          (i64.add
            (i64.shl (i64.popcnt (i64.and (local.get $differing) (i64.load offset=16 (local.get $query)))) (i64.const 1))
            (i64.shl (i64.popcnt (i64.and (local.get $differing) (i64.load offset=24 (local.get $query)))) (i64.const 2))))))
        (local.set $word (i32.add (local.get $word) (i32.const 8)))
        (local.set $query (i32.add (local.get $query) (i32.const 32)))
        (br_if $words (i32.lt_u (local.get $query) (local.get $queryEnd))))
      (if (i32.le_u (i32.wrap_i64 (local.get $sum)) (local.get $most))
        (then
          (i32.store (local.get $out) (local.get $code))
          (i32.store offset=4 (local.get $out) (i32.wrap_i64 (local.get $sum)))
          (local.set $out (i32.add (local.get $out) (i32.const 8)))))
      (local.set $code (i32.add (local.get $code) (local.get $stride)))
      (br_if $codes (i32.lt_u (local.get $code) (local.get $end))))
    (local.get $out)))
