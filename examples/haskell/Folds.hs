-- List functions that are polymorphic in their multiplicity, and a run-length coder that uses them both ways.
--
-- One `mapP` serves linear and ordinary callers: it uses the list as often as the function uses its argument.
-- A list can also be a linear function that puts it before another, and then it grows at its end in constant time.
{-# LANGUAGE DataKinds, GADTs, KindSignatures, LinearTypes, RankNTypes #-}
{-# LANGUAGE ScopedTypeVariables, TypeApplications #-}
module Main (main) where

import Data.Char (digitToInt, isDigit)
import GHC.Types (Multiplicity (..))
import Prelude hiding (concat, (++))

mapP :: forall (m :: Multiplicity) a b. (a %m -> b) -> [a] %m -> [b]
mapP _ [] = []
mapP f (x : xs) = f x : mapP f xs

foldrP :: forall (m :: Multiplicity) a b. (a %m -> b %1 -> b) -> b %1 -> [a] %m -> b
foldrP _ end [] = end
foldrP f end (x : xs) = f x (foldrP f end xs)

infixr 5 ++
(++) :: [a] %1 -> [a] %1 -> [a]
xs ++ ys = foldrP @'One (:) ys xs

concat :: [[a]] %1 -> [a]
concat = foldrP (++) []

data Ur a where
  Ur :: a -> Ur a

newtype Prefix a = Prefix ([a] %1 -> [a])

fromList :: [a] %1 -> Prefix a
fromList xs = Prefix (\rest -> xs ++ rest)

toList :: Prefix a %1 -> [a]
toList (Prefix before) = before []

infixl 5 |>
(|>) :: Prefix a %1 -> a %1 -> Prefix a
Prefix before |> x = Prefix (\rest -> before (x : rest))

-- A linear function on lists of any type can only permute them.
onBoth :: (forall x. [x] %1 -> [x]) -> ([a], [b]) %1 -> ([a], [b])
onBoth permute (xs, ys) = (permute xs, permute ys)

rotate :: [a] %1 -> [a]
rotate [] = []
rotate (x : xs) = xs ++ [x]

-- A run stands for many copies, so its element is unrestricted.
data Run a where
  Run :: Int -> a -> Run a

encode :: forall a. Eq a => [Ur a] %1 -> [Run a]
encode = foldrP add []
  where
    add :: Ur a %1 -> [Run a] %1 -> [Run a]
    add (Ur x) [] = [Run 1 x]
    add (Ur x) (Run n y : runs)
      | x == y = Run (n + 1) y : runs
      | otherwise = Run 1 x : Run n y : runs

decode :: [Run a] %1 -> [a]
decode runs = concat (mapP (\(Run n x) -> replicate n x) runs)

render :: Run Char %1 -> String
render (Run 1 c) = [c]
render (Run n c) = show n ++ [c]

parse :: String -> [Run Char]
parse text = case span isDigit text of
  (_, "") -> []
  ("", c : rest) -> Run 1 c : parse rest
  (digits, c : rest) ->
    let number acc [] = acc
        number acc (d : ds) = number (10 * acc + digitToInt d) ds
     in Run (number 0 digits) c : parse rest

main :: IO ()
main = do
  print (mapP @'One (\(a, b) -> (b, a)) (zip "ab" [True, False]))
  print (mapP @'Many (\x -> x * x) [1, 3 .. 9 :: Int])
  putStrLn (toList (fromList "line" |> 'a' |> 'r'))
  print (onBoth rotate ("abc", [True, False, False]))
  let packed = concat (mapP render (encode (mapP Ur "aaabccccdd")))
  putStrLn packed
  putStrLn (decode (parse packed))
