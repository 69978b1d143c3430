-- Three sorts whose type says that the result is a permutation of the argument.
--
-- A function of type `[a] %1 -> [a]` can neither drop nor copy an element. Comparing two elements would use
-- them up, so a comparison hands both back along with its verdict.
{-# LANGUAGE GADTs, LambdaCase, LinearTypes, RankNTypes, ScopedTypeVariables #-}
module Main (main) where

import Data.List (sort)

infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x

infixr 5 +++
(+++) :: [a] %1 -> [a] %1 -> [a]
[] +++ ys = ys
(x : xs) +++ ys = x : (xs +++ ys)

-- A linear value filed under an unrestricted key.
data Keyed k a where
  Keyed :: k -> a %1 -> Keyed k a

-- Is the first at most the second? Both come back in the order given.
type Comparison a = a %1 -> a %1 -> (Bool, a, a)

byKey :: Ord k => Comparison (Keyed k a)
byKey (Keyed j x) (Keyed k y) = (j <= k, Keyed j x, Keyed k y)

descending :: Comparison a -> Comparison a
descending cmp x y = cmp y x & \(verdict, y', x') -> (verdict, x', y')

insertionSort :: Comparison a -> [a] %1 -> [a]
insertionSort _ [] = []
insertionSort cmp (x : xs) = merge cmp [x] (insertionSort cmp xs)

merge :: Comparison a -> [a] %1 -> [a] %1 -> [a]
merge _ [] ys = ys
merge _ (x : xs) [] = x : xs
merge cmp (x : xs) (y : ys) = cmp x y & \case
  (True, x', y') -> x' : merge cmp xs (y' : ys)
  (False, x', y') -> y' : merge cmp (x' : xs) ys

-- Bottom up: merge neighbouring runs until one is left.
mergeSort :: forall a. Comparison a -> [a] %1 -> [a]
mergeSort cmp list = mergeAll (singletons list)
  where
    singletons :: [b] %1 -> [[b]]
    singletons [] = []
    singletons (x : xs) = [x] : singletons xs

    mergeAll :: [[a]] %1 -> [a]
    mergeAll [] = []
    mergeAll [run] = run
    mergeAll (a : b : runs) = mergeAll (merge cmp a b : mergePairs runs)

    mergePairs :: [[a]] %1 -> [[a]]
    mergePairs (a : b : runs) = merge cmp a b : mergePairs runs
    mergePairs runs = runs

-- The pivot is threaded through every comparison and comes out in the middle.
partition :: Comparison a -> a %1 -> [a] %1 -> ([a], a, [a])
partition _ pivot [] = ([], pivot, [])
partition cmp pivot (x : xs) =
  cmp pivot x & \(after, pivot', x') ->
    partition cmp pivot' xs & \(low, middle, high) ->
      after & \case
        True -> (low, middle, x' : high)
        False -> (x' : low, middle, high)

quickSort :: Comparison a -> [a] %1 -> [a]
quickSort _ [] = []
quickSort cmp (x : xs) =
  partition cmp x xs & \(low, pivot, high) -> quickSort cmp low +++ pivot : quickSort cmp high

newtype Sorter = Sorter (forall a. Comparison a -> [a] %1 -> [a])

sorters :: [(String, Sorter)]
sorters = [("insertion", Sorter insertionSort), ("merge", Sorter mergeSort), ("quick", Sorter quickSort)]

sortWith :: Ord k => Sorter -> (a -> k) -> [a] -> [a]
sortWith (Sorter run) key xs = [x | Keyed _ x <- run byKey [Keyed (key x) x | x <- xs]]

main :: IO ()
main = do
  let numbers = [31, 4, 15, 9, 2, 6] :: [Int]
      fruit = words "banana fig cherry kiwi plum"
  mapM_ (\(name, s) -> putStrLn (name ++ ": " ++ unwords (sortWith s length fruit))) sorters
  print [k | Keyed k () <- mergeSort (descending byKey) (map (`Keyed` ()) numbers)]
  print (and [sortWith s id numbers == sort numbers | (_, s) <- sorters])
