-- A stack machine whose stack has a type, and a compiler from typed expressions to it.
--
-- The stack is linear, so values are copied and dropped only by the instructions that say so, and only when
-- they are wrapped in `Ur`. A program that shuffles the stack works on resources as well as on numbers.
{-# LANGUAGE GADTs, KindSignatures, LinearTypes, TypeOperators #-}
module Main (main) where

import Data.Kind (Type)

data Ur a where
  Ur :: a -> Ur a

-- The top of the stack is on the right.
infixl 5 :>
data s :> a = s :> a

infixr 4 :.

-- A program from stacks of one type to stacks of another.
data Program :: Type -> Type -> Type where
  Push :: a -> Program s (s :> Ur a)
  Drop :: Program (s :> Ur a) s
  Dup :: Program (s :> Ur a) (s :> Ur a :> Ur a)
  Swap :: Program (s :> a :> b) (s :> b :> a)
  Apply :: String -> (a -> b -> c) -> Program (s :> Ur a :> Ur b) (s :> Ur c)
  Under :: Program s t -> Program (s :> a) (t :> a)
  Branch :: Program s t -> Program s t -> Program (s :> Ur Bool) t
  While :: Program s (s :> Ur Bool) -> Program s s -> Program s s
  Skip :: Program s s
  (:.) :: Program s t -> Program t u -> Program s u

run :: Program s t -> s %1 -> t
run (Push x) s = s :> Ur x
run Drop (s :> Ur _) = s
run Dup (s :> Ur x) = s :> Ur x :> Ur x
run Swap (s :> x :> y) = s :> y :> x
run (Apply _ f) (s :> Ur x :> Ur y) = s :> Ur (f x y)
run (Under p) (s :> x) = run p s :> x
run (Branch yes no) (s :> Ur flag) = run (if flag then yes else no) s
run (While test body) s = run (test :. Branch (body :. While test body) Skip) s
run Skip s = s
run (p :. q) s = run q (run p s)

listing :: Program s t -> [String]
listing (Push _) = ["push"]
listing Drop = ["drop"]
listing Dup = ["dup"]
listing Swap = ["swap"]
listing (Apply name _) = [name]
listing (Under p) = block p ++ ["under"]
listing (Branch p q) = block p ++ block q ++ ["branch"]
listing (While p q) = block p ++ block q ++ ["while"]
listing Skip = []
listing (p :. q) = listing p ++ listing q

block :: Program a b -> [String]
block p = ["[" ++ unwords (listing p) ++ "]"]

infixl 6 :+
infixl 7 :*
infix 4 :<

data Expr a where
  Lit :: a -> Expr a
  (:+), (:*) :: Expr Int -> Expr Int -> Expr Int
  (:<) :: Ord a => Expr a -> Expr a -> Expr Bool
  If :: Expr Bool -> Expr a -> Expr a -> Expr a

-- The type says that the code leaves one value and touches nothing below it.
compile :: Expr a -> Program s (s :> Ur a)
compile (Lit x) = Push x
compile (a :+ b) = compile a :. compile b :. Apply "add" (+)
compile (a :* b) = compile a :. compile b :. Apply "mul" (*)
compile (a :< b) = compile a :. compile b :. Apply "less" (<)
compile (If c a b) = compile c :. Branch (compile a) (compile b)

evaluate :: Program () (() :> Ur a) -> a
evaluate program = let () :> Ur x = run program () in x

factorial :: Program (s :> Ur Int) (s :> Ur Int)
factorial = Push 1 :. Swap :. While positive (Dup :. Under (Apply "mul" (*)) :. decrement) :. Drop
  where
    positive = Dup :. Push 0 :. Apply "more" (>)
    decrement = Push 1 :. Apply "sub" (-)

-- No `Ur` in the type: the three values can only be rearranged.
roll :: Program (s :> a :> b :> c) (s :> b :> c :> a)
roll = Under Swap :. Swap

main :: IO ()
main = do
  let expr = If (Lit 'a' :< Lit 'b') (Lit 2 :+ Lit 5 :* Lit 8) (Lit 0)
  putStrLn (unwords (listing (compile expr)))
  print (evaluate (compile expr))
  putStrLn (unwords (listing factorial))
  print [evaluate (Push n :. factorial) | n <- [0, 3, 5]]
  case run roll (() :> "key" :> 'x' :> True) of
    () :> a :> b :> c -> print (a, b, c)
