{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.List.Linear
  ( (++), map, filter, head, uncons, tail, last, init, reverse, lookup, length, null, take, drop, splitAt, span,
    partition, takeWhile, dropWhile, find, intersperse, intercalate, foldl, foldl', foldr, concat, concatMap, and, or,
    any, all, sum, product, replicate, unfoldr, sort, sortOn, insert, zip, zipWith, unzip
  )
where

import GHC.Internal.Base (Bool (..), Int, Maybe (..), Ord (..), head, init, last, lookup, null, tail)
import Data.Bool.Linear
import Data.List (find, insert, sort, sortOn)
import Data.Num.Linear
import Data.Tuple.Linear
import Data.Unrestricted.Linear

infixr 5 ++

(++) :: [a] %1 -> [a] %1 -> [a]
[] ++ ys = ys
(x : xs) ++ ys = x : (xs ++ ys)

map :: (a %1 -> b) -> [a] %1 -> [b]
map _ [] = []
map f (x : xs) = f x : map f xs

foldr :: (a %1 -> b %1 -> b) -> b %1 -> [a] %1 -> b
foldr _ end [] = end
foldr f end (x : xs) = f x (foldr f end xs)

foldl, foldl' :: (b %1 -> a %1 -> b) -> b %1 -> [a] %1 -> b
foldl _ total [] = total
foldl f total (x : xs) = foldl f (f total x) xs
foldl' f total xs = foldl f total xs

uncons :: [a] %1 -> Maybe (a, [a])
uncons [] = Nothing
uncons (x : xs) = Just (x, xs)

reverse :: [a] %1 -> [a]
reverse xs = foldl (\done x -> x : done) [] xs

length :: [a] %1 -> (Ur Int, [a])
length [] = (Ur 0, [])
length (x : xs) = case length xs of (Ur count, rest) -> (Ur (count + 1), x : rest)

splitAt :: Int -> [a] %1 -> ([a], [a])
splitAt n xs | n <= 0 = ([], xs)
splitAt _ [] = ([], [])
splitAt n (x : xs) = case splitAt (n - 1) xs of (front, back) -> (x : front, back)

take, drop :: Consumable a => Int -> [a] %1 -> [a]
take n xs = fst (splitAt n xs)
drop n xs = snd (splitAt n xs)

span, partition :: Dupable a => (a %1 -> Bool) -> [a] %1 -> ([a], [a])
span _ [] = ([], [])
span test (x : xs) = case dup2 x of
  (tested, kept) -> if test tested then case span test xs of (front, back) -> (kept : front, back) else ([], kept : xs)
partition _ [] = ([], [])
partition test (x : xs) = case (dup2 x, partition test xs) of
  ((tested, kept), (yes, no)) -> if test tested then (kept : yes, no) else (yes, kept : no)

filter, takeWhile, dropWhile :: Dupable a => (a %1 -> Bool) -> [a] %1 -> [a]
filter test xs = fst (partition test xs)
takeWhile test xs = fst (span test xs)
dropWhile test xs = snd (span test xs)

intersperse :: a -> [a] %1 -> [a]
intersperse _ [] = []
intersperse between (x : xs) = x : concatMap (\y -> [between, y]) xs

intercalate :: [a] -> [[a]] %1 -> [a]
intercalate between xs = concat (intersperse between xs)

concat :: [[a]] %1 -> [a]
concat xs = foldr (++) [] xs

concatMap :: (a %1 -> [b]) -> [a] %1 -> [b]
concatMap f xs = concat (map f xs)

and, or :: [Bool] %1 -> Bool
and xs = foldl (&&) True xs
or xs = foldl (||) False xs

any, all :: (a %1 -> Bool) -> [a] %1 -> Bool
any test xs = or (map test xs)
all test xs = and (map test xs)

sum :: AddIdentity a => [a] %1 -> a
sum xs = foldl (+) zero xs

product :: MultIdentity a => [a] %1 -> a
product xs = foldl (*) one xs

replicate :: Dupable a => Int -> a %1 -> [a]
replicate n x = if n <= 0 then lseq x [] else case dup2 x of (first, rest) -> first : replicate (n - 1) rest

unfoldr :: (b %1 -> Maybe (a, b)) -> b %1 -> [a]
unfoldr step seed = case step seed of { Nothing -> []; Just (x, next) -> x : unfoldr step next }

zipWith :: (Consumable a, Consumable b) => (a %1 -> b %1 -> c) -> [a] %1 -> [b] %1 -> [c]
zipWith f (x : xs) (y : ys) = f x y : zipWith f xs ys
zipWith _ xs ys = lseq (xs, ys) []

zip :: (Consumable a, Consumable b) => [a] %1 -> [b] %1 -> [(a, b)]
zip xs ys = zipWith (,) xs ys

unzip :: [(a, b)] %1 -> ([a], [b])
unzip [] = ([], [])
unzip ((x, y) : rest) = case unzip rest of (xs, ys) -> (x : xs, y : ys)
