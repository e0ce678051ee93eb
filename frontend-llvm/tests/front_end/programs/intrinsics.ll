; Each check writes through null if it fails. The end is a call of reach_error.
@cells = global [2 x i32] [i32 5, i32 6]

declare void @reach_error()

define internal void @check(i8 %found, i8 %expected) {
  %same = icmp eq i8 %found, %expected
  %place = select i1 %same, ptr @cells, ptr null
  %value = load i8, ptr %place
  ret void
}

define i32 @main() {
  %high = call i8 @llvm.sadd.sat.i8(i8 100, i8 100)
  call void @check(i8 %high, i8 127)
  %low = call i8 @llvm.ssub.sat.i8(i8 -100, i8 100)
  call void @check(i8 %low, i8 -128)
  %zero = call i8 @llvm.usub.sat.i8(i8 1, i8 2)
  call void @check(i8 %zero, i8 0)
  %order = call i8 @llvm.scmp.i8.i32(i32 -1, i32 1)
  call void @check(i8 %order, i8 -1)
  %least = call i8 @llvm.vector.reduce.umin.v3i8(<3 x i8> <i8 -1, i8 4, i8 9>)
  call void @check(i8 %least, i8 4)
  %joined = call i8 @llvm.fshr.i8(i8 1, i8 16, i8 12)
  call void @check(i8 %joined, i8 17)

  %slot = alloca <8 x i1>
  store <8 x i1> <i1 1, i1 0, i1 1, i1 0, i1 0, i1 0, i1 0, i1 0>, ptr %slot
  %packed = load i8, ptr %slot
  call void @check(i8 %packed, i8 5)

  ; The lanes that are off lie outside the array.
  call void @llvm.masked.store.v4i32.p0(<4 x i32> splat (i32 7), ptr @cells, i32 4, <4 x i1> <i1 0, i1 1, i1 0, i1 0>)
  %lanes = call <4 x i32> @llvm.masked.load.v4i32.p0(ptr @cells, i32 4, <4 x i1> <i1 1, i1 1, i1 0, i1 0>, <4 x i32> splat (i32 1))
  %total = call i32 @llvm.vector.reduce.add.v4i32(<4 x i32> %lanes)
  %byte = trunc i32 %total to i8
  call void @check(i8 %byte, i8 14)

  %nested = insertvalue { i8, [2 x { i8, i8 }] } zeroinitializer, i8 3, 1, 1, 0
  %inner = extractvalue { i8, [2 x { i8, i8 }] } %nested, 1, 1
  %three = extractvalue { i8, i8 } %inner, 0
  call void @check(i8 %three, i8 3)

  call void @reach_error()
  ret i32 0
}

declare void @llvm.masked.store.v4i32.p0(<4 x i32>, ptr, i32, <4 x i1>)
declare <4 x i32> @llvm.masked.load.v4i32.p0(ptr, i32, <4 x i1>, <4 x i32>)
